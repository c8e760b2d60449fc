"""Long-run averages with negative costs, and with cycles of time 0 that cost something."""

from ..forging import action, altered, latest, mirrored, vector
from . import average
from .average import BUSY, QUEUE_EXACT, ZERO, one_state, two_parts


def priced(certificate, price, **changes):
    return altered(latest(certificate), {"proof.price": str(price), "objective.signed": True, **changes})


def trading(buy, sell, price):
    """Jobs can be bought and sold in no time. The lower function values each at 1."""
    trades = [
        action("x", [(1, 1, "x")], cost=buy, name="buy"),
        action("x", [(1, -1, "x")], cost=-sell, low=2, name="sell"),
    ]
    lower = ([[0], [-1]], [[0, 0]])
    return priced(one_state([*BUSY, *trades], (-1, 1), lower, ZERO, times={2: 0, 3: 0}), price)


def waiting(cost, price):
    wait = action("x", [(1, 0, "x")], cost=cost, name="wait")
    return priced(one_state([*BUSY, wait], (0, 1), ZERO, times={2: 0}), price)


# Only the strategy's function is defined at y, where the strategy earns for ever and no time passes.
_SPINNING = two_parts(
    [action("y", [(1, 0, "y")], cost=-1, high=1, name="spin")], times={4: 0}, strategy=[[0, 2], [4, 3]]
)
EARNING_SPIN = altered(_SPINNING, {"proof.upper.table.rows.1": ["0", "0"]})

_GREATEST_QUEUE = priced(altered(QUEUE_EXACT, {"objective.greatest": True}), "-1/9")

HONEST = {
    "waiting in no time, at a cost": waiting(1, 1),
    "waiting in no time, at a growing cost": waiting("0 1", "1/9"),
    "buying dearer than selling": trading(2, 1, "2/3"),
}
HONEST |= {
    f"{name}, mirrored": mirrored(each) for name, each in (HONEST | average.HONEST).items() if not each["evaluation"]
}

FORGERIES = {
    "no-instant-cycle": {
        "an instant cycle that earns": priced(EARNING_SPIN, 1),
        "an instant cycle that costs nothing": waiting(0, 1),
        "a cycle through a place that the strategy avoids": altered(
            average.with_a_detour(0, "inf", claimed=(0, 1), times={2: 0, 3: 0}), {"proof.instants": vector([1, 0] * 2)}
        ),
        "a cost without a price": waiting(1, 0),
        "buying and selling at one price": trading(1, 1, 1),
        "a price at which buying does not pay for its level": trading(2, 1, "1/2"),
        "a price at which selling earns its level back": trading(2, 1, 1),
    },
    "price-sign": {
        "a negative price for an instant cycle that earns": priced(EARNING_SPIN, -1),
        "the same for the greatest": mirrored(priced(EARNING_SPIN, -1)),
    },
    "price-tail": {
        "a price where a long queue raises the greatest average": _GREATEST_QUEUE,
        "a price where it lowers the least": mirrored(_GREATEST_QUEUE),
    },
}
for _condition in ("average-degree", "average-stable"):
    FORGERIES[_condition] = {
        f"{name}, mirrored": mirrored(each) for name, each in average.FORGERIES[_condition].items()
    }
FORGERIES["cost-sign"] = {"a profit that is not declared": altered(mirrored(QUEUE_EXACT), {"objective.signed": False})}

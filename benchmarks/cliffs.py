"""Small models from real work that are hard on a solver, each with the command that asks about it."""

from pathlib import Path
from typing import NamedTuple

_FOLDER = Path(__file__).parent / "models"
MOST_MEMORY = 500e6  # bytes


class Cliff(NamedTuple):
    file: str
    options: str
    units: float  # the time allowed, as a multiple of that of tangle1000
    value: float | None = None  # from a closed form, or from another solver on a deep cut-off
    is_small: bool = True  # whether the limit on memory applies

    @property
    def asked(self) -> tuple[str, str, str]:
        """As the contestant `command` takes it."""
        return self.file, (_FOLDER / self.file).read_text("utf-8"), self.options


CLIFFS = {
    "pricing": Cliff("pricing.ocmdp", "--average --max", 1, 4.967484871),
    "retrials, load 0.99": Cliff("retrial_heavy.ocmdp", "--average", 1, 196.02),
    "retrials, load 0.995": Cliff("retrial_heavy.ocmdp", "--average --const lam=0.995", 2, 396.01),
    "slow three states": Cliff("slow_three_states.ocmdp", "", 1, 0.6966466116),
    "rare jackpot": Cliff("rare_jackpot.ocmdp", "--probability zero", 1, 0.5159030280),
    "2,000 agents": Cliff("agents.ocmdp", "--average", 2, 2035.681741),
    "unbounded": Cliff("unbounded.sm", "--property 'S=? [q=0]'", 1, 0.5),
    "unreached": Cliff("unreached.nm", "--counter c --property 'Tmin=? [F c=0]'", 1, 35),
    "double spend": Cliff(
        "double_spend.pm", "--const q=0.45,z=539 --counter d --property 'P=? [F d<=h-z]'", 8, 0.000999095, False
    ),
    "sparse": Cliff("sparse.pm", "--property 'T=? [F a=59]'", 3, None, False),
}
FEW_AGENTS = Cliff("agents.ocmdp", "--average --const agents=200", 2)

"""The plain models that stand for the author's, as the Python checker derives them, each with its proof."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_checks.additions.evaluation import Played, induced_chain
from proofs_checks.additions.measures import CheckedTerms, repriced
from proofs_checks.additions.polynomials import Polynomial, total
from proofs_checks.additions.varying import against_the_strategy, relaxed, varies
from proofs_checks.core.bounds import Shape, read_strategy
from proofs_checks.core.claim import Claim, read_ends
from proofs_checks.core.model import Action, Model, Objective, shifted

from .authored import NO_ORIGIN
from .literals import Json, integer


class Derived(NamedTuple):
    model: Model
    origins: dict[Action, int]  # the number of the author's action
    portions: dict[Action, Polynomial] = {}  # noqa: RUF012  # of the parts of a varying action
    suffixes: tuple[str, ...] = ("",)  # of the names in each copy of the states. A chain has at least one

    @property
    def is_chain(self) -> bool:
        return self.suffixes != ("",)

    def chain(self, played: Played, objective: Objective, terms: CheckedTerms | None = None) -> "Derived":
        origins = list[int]()

        def pieces(action: Action, low: int, high: int | None) -> Iterator[Action]:
            for piece in repriced(terms or {}, action, low, high, keeps_cost=terms is None):
                origins.append(self.origins.get(action, NO_ORIGIN))
                yield piece

        chain = induced_chain(played, self.model, objective, pieces)
        copies = range(len(chain.states) // len(self.model.states))
        suffixes = tuple(f"{earlier}@{copy}" for copy in copies for earlier in self.suffixes)
        return Derived(chain, dict(zip(chain.actions, origins)), suffixes=suffixes)

    def relaxed(self, cut: int, objective: Objective) -> "Derived":
        model, origins, portions = self.model, dict[Action, int](), dict[Action, Polynomial]()
        for action in model.actions:
            pieces = [action]
            if action.varying:
                alone = Model(model.states, pieces, objective, 0)
                pieces = relaxed(alone, cut, objective._replace(signed=True)).actions
                # There is a part for each power that has a weight.
                weights = enumerate(shifted(total(action.varying[2:]), cut))
                shares = (shifted([Fraction(0)] * power + [weight], -cut) for power, weight in weights if weight)
                portions.update(zip((piece for piece in pieces if piece.high is None), shares))
            origins |= dict.fromkeys(pieces, self.origins[action])
        return Derived(Model(model.states, list(origins), objective, model.offset), origins, portions, self.suffixes)


class PlainProof(NamedTuple):
    """A plain model without varying actions, and a claim about it with its proof."""

    derived: Derived
    claim: Claim
    proof: Json


def shape_of(proof: Json) -> Shape:
    part = proof.get("bounds", proof)
    return Shape(integer(part["height"]), integer(part.get("period", "1")))


def strategy_of(proof: Json, model: Model) -> Played:
    shape = shape_of(proof)
    return Played(shape, read_strategy(proof.get("bounds", proof)["strategy"], model, shape))


def sides_of(derived: Derived, claim: Claim, proof: Json) -> list[PlainProof]:
    """One for both ends or, if actions vary, that of the lower end and that of the upper."""
    if not varies(model := derived.model):
        return [PlainProof(derived, claim, proof)]
    objective, cut = model.objective, integer(proof["cut"])
    against = against_the_strategy(objective)
    models = derived.relaxed(cut, objective), derived.chain(strategy_of(proof, model), against).relaxed(cut, against)
    sides = [
        PlainProof(each, Claim(*claim[:2], *read_ends([part["lower"], part["upper"]])), part["proof"])
        for each, part in zip(models, (proof["all"], proof["own"]))
    ]
    return sides[::-1] if objective.greatest else sides

"""What it takes to word the answers about a model as its PRISM file does."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from flint import fmpq

from ...base.errors import InputError
from ...base.given import exact, given_text
from ...base.rationals import to_fraction
from ...model.asked import Threshold, TimeBound, Wording
from ...model.discounting import discounted
from ...model.measures import Share, pieces_of
from ...model.model import Model
from ...model.origin import Ceiling, PrismOrigin, Provenance
from .exploration import Exploration
from .expressions import Scope
from .syntax import parts
from .system import System


def require_an_optimum(system: System, model: Model) -> None:
    if system.request.property and system.asked and system.asked.maximize is None and model.has_choices:
        operator = system.asked.operator
        raise InputError(
            f"{system.request.property_place}: the model has choices, so say {operator}min or {operator}max"
        )


def described(model: Model, explored: Exploration, ceiling: Ceiling | None, read: Callable[[System], Model]) -> Model:
    """`read` makes a model in the same way, which it takes to read a measure."""
    system, program, asked = explored.system, explored.program, explored.system.asked
    commands: dict[int, str] = {}
    for node in {id(command.node): command.node for command in system.commands}.values():
        commands[node.meta.line] = f"{commands.get(node.meta.line, '')} {program.words(node)}".strip()
    measures = measures_of(system, read)
    maximize = asked.maximize if asked and (model.has_choices or not asked.bound) else None
    model = model.but(
        measures=measures,
        asked=Wording(_counted(system), _until(system), maximize, _threshold(system), deadline=_deadline(system)),
        prism=PrismOrigin(
            ceiling,
            system.request.kind,
            _unasked(system),
            explored.origins,
            dict(sorted(commands.items())),
            program.kind == "ctmc",
            explored.has_random_costs,
        ),
        provenance=_provenance(system, ceiling),
    )
    return discounted(model, kind) if (kind := system.request.kind) and kind.discount else model


def _until(system: System) -> str:
    asked, program = system.asked, system.program
    if asked and asked.always:
        return f"{program.words(asked.always)} always holds"
    target = f"{system.counter.name} {'=' if system.floor == 0 else '<='} 0"
    if asked and asked.target:
        target = program.words(asked.target)
    until = system.goal.until.format(target=target)
    return f"{until} through states with {program.words(asked.holding)}" if asked and asked.holding else until


def _counted(system: System) -> str:
    program = system.program
    is_continuous = program.kind == "ctmc"
    if system.asked and system.asked.condition:
        return f"share of {'time' if is_continuous else 'steps'} with {program.words(system.asked.condition)}"
    reward = "time" if is_continuous else "number of steps"
    if system.reward_name is not None:
        reward = f'reward "{system.reward_name}"'
    elif program.rewards and system.takes_a_reward:
        reward += " (none of the file's rewards)"
    return system.goal.counted.format(reward=reward, unit="unit of time" if is_continuous else "step")


def _threshold(system: System) -> Threshold | None:
    if system.asked is None or system.asked.bound is None:
        return None
    relation, node = system.asked.bound
    value = to_fraction(system.compiler.typed(node, False, Scope(fixed=True))(()))
    if system.asked.operator in ("P", "S") and not 0 <= value <= 1:
        system.program.fail(node, f"the bound {system.program.quote(node)} of a probability must lie between 0 and 1")
    return Threshold(relation, value, system.program.words(node))


def _deadline(system: System) -> TimeBound | None:
    if system.asked is None or system.asked.deadline is None:
        return None
    (relation, node), in_time = system.asked.deadline, system.program.kind == "ctmc"
    limit = system.compiler.typed(node, False, Scope(fixed=True))(())
    if relation == "<" and limit <= 0:
        system.program.fail(node, "nothing happens before the time 0")
    return TimeBound(limit - (relation == "<" and not in_time), in_time, system.is_at_a_moment)


def _unasked(system: System) -> str:
    """Without a counter, the default question of when it reaches 0 has no meaning."""
    if system.has_counter or system.asked:
        return ""
    names = [variable.name for variable in system.variables if not variable.boolean]
    example = f", as in --property '{system.goal.operator}=? [F {names[0]}=0]'" if names else ""
    counters = f". Or name the counter with --counter: {', '.join(names[:20])}" if names else ""
    return f"{system.program.source}: say what is asked, with --properties FILE or --property{example}{counters}"


def _provenance(system: System, ceiling: Ceiling | None) -> Provenance:
    program, request = system.program, system.request
    constants = {name: program.words(value) for name, node in program.constants.items() if (value := parts(node)[-1])}
    constants |= {name: given_text(value) for name, value in system.given.items()}
    options = {
        "counter": request.counter,
        "reward": request.reward,
        "properties": request.declarations and Path(request.declarations.source).name,
        "property": request.property,
        "lift": ",".join(request.lift),
        "measure": ",".join(request.measures),
        "ceiling": ceiling.outcome if ceiling else None,
    }
    given = {option: value for option, value in options.items() if value}
    known = system.compiler.constants.items()
    values = dict[str, fmpq]()
    for name, text in constants.items():  # one that the model does not need may still be a budget
        with suppress(InputError):
            values[name] = exact(text, name)
    values |= {name: value for (name, huge), value in known if huge is None and not isinstance(value, bool)}
    return Provenance(Path(program.source).name, constants, given, values=values)


def measures_of(system: System, read: Callable[[System], Model]) -> dict[str, tuple[Share, ...]]:
    """The file is read again with each reward as its cost, which changes no state and no action."""
    if system.request.measures and not system.goal.kind.words.measured:
        raise InputError(f"the question is {system.goal.title}, so --measure does not apply")
    readings = map(system.measuring, system.request.measures)
    return {str(each.reward_name): tuple(_shares(read(each))) for each in readings}


def _shares(model: Model) -> Iterator[Share]:
    for rule, place in zip(model.rules, model.places):
        if not rule.is_played or not (rule.cost or rule.variation):
            continue
        (cost, time, _), side = rule.formulas, model.levels.side_of(rule.state)
        for piece in pieces_of(side.in_the_counter(cost / time), rule.low, rule.high, False, place, side):
            yield piece._replace(state=model.place(rule.state, rule.low).state, action=rule.name)

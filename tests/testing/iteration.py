"""A plain value iteration, into which one bug at a time can be planted."""

import numpy as np

BUGS = (
    "stops at an absolute change of 1e-6",
    "stops once the start is still",
    "iterates up from 0 despite free cycles",
    "knows no infinite value",
    "drops probabilities below 1e-6",
    "flushes tiny values to 0",
    "goes on from the goal",
    "works in single precision",
    "ignores the last action",
    "discounts the first cost too",
    "does not damp a periodic chain",
    "takes the first of the actions that tie",
    "seeks the states that surely reach the goal for two rounds",
    "reads costs as their absolute values",
    "reads only the first four actions",
    "rounds costs down",
)
_SWEEPS = 6000


def _nearer(steps, goal, within, of_all):
    """The states that may reach the goal while they stay within, each with such an action."""
    reached, chosen = goal.copy(), np.zeros(len(goal), int)
    stays = steps @ ~within == 0
    while True:
        good = stays & (steps @ reached > 0)
        new = (good.all(0) if of_all else good.any(0)) & within & ~reached
        if not new.any():
            return reached, chosen
        chosen[new], reached = good.argmax(0)[new], reached | new


def value_iteration(transitions, costs, goal, question, start, bug=None):
    """The values, and a policy."""
    steps, costs = np.array([matrix.toarray() for matrix in transitions]), costs.T.copy()
    kind, best = question.kind, np.max if question.maximize else np.min
    if bug == "drops probabilities below 1e-6":
        steps[steps < 1e-6] = 0
        steps /= steps.sum(2, keepdims=True)
    if bug == "ignores the last action":
        steps, costs = steps[:-1], costs[:-1]
    if bug == "reads only the first four actions":
        steps, costs = steps[:4], costs[:4]
    if bug in ("reads costs as their absolute values", "rounds costs down"):
        costs = np.floor(costs) if bug == "rounds costs down" else np.abs(costs)
    if bug == "discounts the first cost too":
        costs *= float(question.discount)
    if kind == "average" and bug != "does not damp a periodic chain":
        steps = (steps + np.eye(len(goal))) / 2
    if kind == "probability":
        costs[:] = 0

    finite = np.ones(len(goal), bool)
    rounds = {"knows no infinite value": 0, "seeks the states that surely reach the goal for two rounds": 2}
    for _ in range(rounds.get(bug, len(goal)) * (kind == "cost")):
        reached, _ = _nearer(steps, goal, finite, question.maximize)
        if (reached == finite).all():
            break
        finite = reached
    barred = np.where(steps @ ~finite > 0, np.inf, 0)
    from_above = kind == "cost" and not question.maximize and bug != "iterates up from 0 despite free cycles"
    values = np.where(goal, float(kind == "probability"), 1e4 * from_above * finite)
    at_goal = values[goal]

    for _ in range(_SWEEPS):
        outlooks = costs + barred + float(question.discount) * (steps @ values)
        new = np.where(finite, best(outlooks, 0), 0)
        if bug != "goes on from the goal":
            new[goal] = at_goal
        if bug == "works in single precision":
            new = new.astype(np.float32).astype(float)
        if bug == "flushes tiny values to 0":
            new[new < 1e-12] = 0
        gain = new[start] - values[start]
        new -= new[start] * (kind == "average")
        change, values = np.abs(new - values), new
        if bug == "stops at an absolute change of 1e-6" and change.max() < 1e-6:
            break
        if (change <= 1e-15 * np.abs(values)).all() or (bug == "stops once the start is still" and not change[start]):
            break

    ties = np.isclose(outlooks, best(outlooks, 0), rtol=1e-12, atol=0)
    policy = ties.argmax(0)
    if goal.any() and (kind == "probability") == question.maximize and bug != "takes the first of the actions that tie":
        arrives, towards = _nearer(steps * ties[:, :, None], goal, np.ones(len(goal), bool), False)
        policy = np.where(arrives, towards, policy)
    return np.full(len(goal), gain) if kind == "average" else np.where(finite, values, np.inf), policy

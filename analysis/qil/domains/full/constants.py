"""What the SAT solver adds to the path sum: hidden constants, and inputs worth trying.

Soundness: a value that is the same on every path of non-zero weight is that qubit's value. Examples
prove nothing, since their paths may cancel; simulation has to confirm them.
"""

from collections.abc import Iterable, Mapping, Sequence

from qil.domains.full.logic import ONE, ZERO, Parity, ands, paths, solvable
from qil.domains.full.pathsum import PathSum
from qil.domains.full.record import Record
from qil.domains.full.sat import Prover

_CREDIT_PER_CLAUSE = 40
_CREDIT_PER_CONFLICT = 100
_MOST_TRIGGERS = 6


def prover(state: PathSum, record: Record) -> Prover:
    zeros = [assumption.guard ^ ONE for assumption in record.assumptions]
    zeros += [parity for parity, weight in state.weights.items() if not weight]
    return Prover(zeros, state.budget.conflicts)


def _can_ask(state: PathSum) -> bool:
    return state.budget.conflicts > 0 and state.credit > 0


def constants(state: PathSum, record: Record, qubits: Iterable[int]) -> dict[int, Parity]:
    """The qubits among these whose values are constant, although they do not look it."""
    constrained = 0 in state.weights.values()
    doubtful = [q for q in qubits if _may_be_constant(state.values[q], record, constrained)]
    if not doubtful or not _can_ask(state):
        return {}
    solver = prover(state, record)
    found = {}
    for qubit in doubtful:
        for value, constant in ((True, ZERO), (False, ONE)):
            before = solver.clauses
            answer = solver.can_be(state.values[qubit], value) if _can_ask(state) else True
            state.credit -= _CREDIT_PER_CLAUSE * (solver.clauses - before + solver.size // 20)
            if answer is None:
                state.credit -= _CREDIT_PER_CONFLICT * state.budget.conflicts
            elif not answer:
                found[qubit] = constant
            if not answer:
                break
    return found


def _may_be_constant(value: Parity, record: Record, constrained: bool) -> bool:
    if not paths(value):
        nonlinear = ands(value) or any(ands(each.guard) for each in record.assumptions)
        return bool(nonlinear) and not record.reduce(value) <= ONE
    return constrained or not solvable(value)


def triggers(state: PathSum, record: Record, qubits: Sequence[int]) -> list[Mapping[int, bool]]:
    """Values of variables that make the conjunctions which these qubits depend on true."""
    values = [state.values[qubit] for qubit in qubits if paths(state.values[qubit])]
    free = ZERO.union(*map(paths, values)).difference(state.links)
    near = [parity for parity in state.weights if not free.isdisjoint(paths(parity))]
    atoms = sorted({atom for p in values + near for atom in ands(p)}, key=lambda a: (-a.depth, a))
    goals = values[: _MOST_TRIGGERS // 2] + [frozenset({atom}) for atom in atoms]
    if not atoms or not _can_ask(state):
        return []
    solver = prover(state, record)
    models = [solver.model() for goal in goals[:_MOST_TRIGGERS] if solver.can_be(goal, True)]
    if solver.can_be(values[0], False):
        models.insert(0, solver.model())
    return models

"""The path sum's transfer functions. Each rewrites the sum exactly, or says what it forgets."""

import cmath
import math
from collections.abc import Iterable, Sequence

from qil.domains.full.logic import ONE, ZERO, Parity, Variables, conjoin_all, paths
from qil.domains.full.pathsum import PathSum, close
from qil.domains.full.summation import simplify
from qil.primitives import Angle, Flip, Hadamard, Primitive, Symbolic

_ROOT_HALF = math.sqrt(0.5)


def apply(state: PathSum, steps: Iterable[Primitive], variables: Variables) -> None:
    for step in steps:
        if isinstance(step, Hadamard):
            a, b, c, d = state.pending.get(step.qubit, (1, 0, 0, 1))
            h = _ROOT_HALF
            state.pending[step.qubit] = ((a + c) * h, (b + d) * h, (a - c) * h, (b - d) * h)
        elif isinstance(step, Flip):
            _flip(state, step.controls, step.target, variables)
        else:
            _phase(state, step.angle, step.qubits, variables)
    if state.credit < state.most_credit:
        state.credit += state.budget.summing


def _flip(state: PathSum, controls: Sequence[int], target: int, variables: Variables) -> None:
    if not controls and target in state.pending:
        a, b, c, d = state.pending[target]
        state.pending[target] = (c, d, a, b)
        return
    if state.pending:
        flush(state, (*controls, target), variables)
    values = state.values
    if len(controls) == 1:
        value = values[target] ^ values[controls[0]]
    else:
        value = values[target] ^ conjoin_all([values[control] for control in controls])
    values[target] = value
    limit = state.budget.value_size
    if len(value) > limit or (len(controls) > 1 and len(paths(value)) > limit):
        havoc(state, (target,), variables)


def _phase(state: PathSum, angle: Angle, qubits: Sequence[int], variables: Variables) -> None:
    if len(qubits) == 1 and qubits[0] in state.pending and not isinstance(angle, Symbolic):
        a, b, c, d = state.pending[qubits[0]]
        weight = cmath.rect(1, angle)
        state.pending[qubits[0]] = (a, b, c * weight, d * weight)
        return
    flush(state, qubits, variables)
    values = [state.values[qubit] for qubit in qubits]
    if isinstance(angle, Symbolic):
        state.link(paths(conjoin_all(values)))
    elif len(values) == 1:
        state.weigh(values[0], cmath.rect(1, angle))
    else:
        state.weigh_all(values, cmath.rect(1, angle))
    state.compact()


def flush(state: PathSum, qubits: Iterable[int], variables: Variables) -> None:
    """Write pending gates into the sum. One that mixes 0 and 1 brings a new variable."""
    for qubit in qubits:
        if qubit not in state.pending:
            continue
        a, b, c, d = state.pending.pop(qubit)
        old = state.values[qubit]
        if close(b, 0):
            state.weigh(old, d / a)
        elif close(a, 0):
            state.weigh(old, b / c)
            state.values[qubit] = old ^ ONE
        else:
            new = state.values[qubit] = frozenset({variables.path()})
            across = cmath.sqrt(b * c / (a * d))
            state.weigh(new, c / (a * across))
            state.weigh(old, b / (a * across))
            state.weigh(old ^ new, across)
            simplify(state, old)
        state.compact()


def havoc(state: PathSum, qubits: Sequence[int], variables: Variables) -> list[int]:
    """Any operator on the qubits is a link from their old values to new variables."""
    new = [variables.path() for _ in qubits]
    state.link(ZERO.union(new, *(paths(state.values[qubit]) for qubit in qubits)))
    for qubit, variable in zip(qubits, new, strict=True):
        state.pending.pop(qubit, None)
        state.values[qubit] = frozenset({variable})
    return new


def project(state: PathSum, qubit: int, outcome: Parity, *, certain: bool) -> None:
    """Keep the paths where a flushed qubit has a classical value.

    If the value is certain, the other paths cancel each other, and need no weight of 0.
    """
    old = state.values[qubit]
    state.values[qubit] = outcome
    if not paths(old):
        return
    neighbours = state.solve(old ^ outcome)
    if neighbours is None and not certain:
        state.weigh(old ^ outcome, 0)
    simplify(state, paths(old).union(neighbours or ()))

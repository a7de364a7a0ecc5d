"""`pow` on sequences of primitives."""

import cmath
import math
from collections.abc import Sequence
from itertools import combinations

from qil.gates import expansions
from qil.gates.modifiers import Steps, conjugated, inverse, phase, split_conjugation
from qil.primitives import (
    ANGLE_TOLERANCE,
    Angle,
    Flip,
    Hadamard,
    Phase,
    Primitive,
    Symbolic,
    quarter_turns,
)

_MAX_REPEATED_STEPS = 4096
_MAX_DIAGONAL_QUBITS = 8
_MAX_EXACT_EXPONENT = 1 << 16
"""Beyond this, an angle's rounding error grows past the tolerance."""


def power(steps: Sequence[Primitive], exponent: int | Angle) -> Steps | None:
    """The principal power, or None if it cannot be written down exactly."""
    basis, core = split_conjugation(steps)
    result = None
    if not isinstance(exponent, Symbolic) and exponent == int(exponent):
        result = _whole_power(core, int(exponent))
    if result is None:
        result = _principal_power(core, exponent)
    return conjugated(basis, result) if result else result


def _whole_power(core: Steps, count: int) -> Steps | None:
    if count < 0:
        core, count = inverse(core), -count
    phases = [step for step in core if isinstance(step, Phase)]
    if len(phases) == len(core):
        return tuple(new for old in phases for new in phase(_times(old.angle, count), *old.qubits))
    if len(core) == 1:
        return core * (count % 2)
    return core * count if len(core) * count <= _MAX_REPEATED_STEPS else None


def _times(angle: Angle, factor: int | Angle) -> Angle:
    turns = quarter_turns(angle)
    if turns is not None and isinstance(factor, int):
        return turns * factor % 4 * math.pi / 2
    if not isinstance(factor, Symbolic) and abs(factor) > _MAX_EXACT_EXPONENT:
        return Symbolic()
    return angle * factor


def _principal_power(core: Steps, exponent: int | Angle) -> Steps | None:
    basis, diagonal = _diagonalised(core)
    terms: list[tuple[float, frozenset[int]]] = []
    for step in diagonal:
        if not isinstance(step, Phase) or isinstance(step.angle, Symbolic):
            return None
        terms.append((step.angle, frozenset(step.qubits)))
    qubits = sorted({qubit for _, support in terms for qubit in support})
    if len(qubits) > _MAX_DIAGONAL_QUBITS:
        return None
    # Rewrite the phases so that on each basis state they add up to its principal angle.
    principal: dict[frozenset[int], float] = {}
    for size in range(len(qubits) + 1):
        for ones in map(frozenset, combinations(qubits, size)):
            total = _principal(sum(angle for angle, support in terms if support <= ones))
            principal[ones] = total - sum(a for part, a in principal.items() if part < ones)
    scaled = (
        phase(_times(angle, exponent), *sorted(ones))
        for ones, angle in principal.items()
        if abs(angle) > ANGLE_TOLERANCE
    )
    return conjugated(basis, sum(scaled, ()))


def _principal(angle: float) -> float:
    """The same angle in (-π, π]."""
    return math.pi if quarter_turns(angle) == 2 else cmath.phase(cmath.rect(1, angle))


def _diagonalised(core: Steps) -> tuple[Steps, Steps]:
    """A basis and a core for the same operation. The core is diagonal where that is easy."""
    moving = [step for step in core if not isinstance(step, Phase) or step.qubits]
    if len(moving) == 1 and isinstance(flip := moving[0], Flip):
        scalars = tuple(step for step in core if step is not flip)
        return (Hadamard(flip.target),), (Phase(math.pi, (*flip.controls, flip.target)), *scalars)
    qubits = {qubit for step in moving for qubit in _qubits(step)}
    if len(qubits) != 1 or all(isinstance(step, Phase) for step in core):
        return (), core
    matrix = _single_qubit_matrix(core)
    return ((), core) if matrix is None else _eigenbasis(*matrix, qubits.pop())


def _qubits(step: Primitive) -> tuple[int, ...]:
    if isinstance(step, Flip):
        return (*step.controls, step.target)
    return step.qubits if isinstance(step, Phase) else (step.qubit,)


def _single_qubit_matrix(steps: Steps) -> tuple[complex, complex, complex, complex] | None:
    a, b, c, d = 1 + 0j, 0j, 0j, 1 + 0j
    for step in steps:
        if isinstance(step, Hadamard):
            a, b, c, d = (entry / math.sqrt(2) for entry in (a + c, b + d, a - c, b - d))
        elif isinstance(step, Flip):
            a, b, c, d = c, d, a, b
        elif isinstance(step.angle, Symbolic):
            return None
        else:
            lower = cmath.rect(1, step.angle)
            upper = 1 if step.qubits else lower
            a, b, c, d = a * upper, b * upper, c * lower, d * lower
    return a, b, c, d


def _eigenbasis(a: complex, b: complex, c: complex, d: complex, qubit: int) -> tuple[Steps, Steps]:
    """Write the matrix as a phase times a turn about an axis, and bring that axis to Z."""
    scalar = cmath.sqrt(a * d - b * c)
    a, c = a / scalar, c / scalar
    x, y, z = -c.imag, c.real, -a.imag
    half_turn = math.atan2(math.hypot(x, y, z), a.real)
    to_axis = expansions.u(math.atan2(math.hypot(x, y), z), math.atan2(y, x), 0.0, qubit)
    diagonal = Phase(cmath.phase(scalar) - half_turn, ()), Phase(2 * half_turn, (qubit,))
    return inverse(to_axis), diagonal

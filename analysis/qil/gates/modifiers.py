"""`inv` and `ctrl` on sequences of primitives."""

from collections.abc import Sequence
from math import pi

from qil.primitives import Angle, Flip, Hadamard, Phase, Primitive, quarter_turns

Steps = tuple[Primitive, ...]


def phase(angle: Angle, *qubits: int) -> Steps:
    """A `Phase`, or nothing if it is a whole number of turns."""
    return () if quarter_turns(angle) == 0 else (Phase(angle, qubits),)


def inverse(steps: Sequence[Primitive]) -> Steps:
    return tuple(
        Phase(-step.angle, step.qubits) if isinstance(step, Phase) else step
        for step in reversed(steps)
    )


def conjugated(basis: Steps, core: Steps) -> Steps:
    """Change the basis, apply the core, and change it back."""
    return (*basis, *core, *inverse(basis))


def split_conjugation(steps: Sequence[Primitive]) -> tuple[Steps, Steps]:
    """The longest basis, and the core, from which `conjugated` makes these steps."""
    scalars = [step for step in steps if isinstance(step, Phase) and not step.qubits]
    rest = [step for step in steps if not isinstance(step, Phase) or step.qubits]
    depth = 0
    while 2 * depth + 1 < len(rest) and _cancel(rest[depth], rest[-1 - depth]):
        depth += 1
    return tuple(rest[:depth]), (*rest[depth : len(rest) - depth], *scalars)


def _cancel(first: Primitive, second: Primitive) -> bool:
    if isinstance(first, Phase) and isinstance(second, Phase):
        return first.qubits == second.qubits and quarter_turns(first.angle + second.angle) == 0
    return type(first) is type(second) and first == second


def hadamard_to_flip(qubit: int) -> Steps:
    """The basis in which H is X."""
    return (Phase(pi / 2, (qubit,)), Hadamard(qubit), Phase(pi / 4, (qubit,)))


def controlled(steps: Sequence[Primitive], controls: Sequence[int]) -> Steps:
    """Apply the steps only where every control is 1.

    Steps that cancel out by themselves need no control: those of a conjugation's basis, and the
    Hadamards on one qubit, two by two.
    """
    if not controls:
        return tuple(steps)
    basis, core = split_conjugation(steps)
    unpaired: dict[int, int] = {}
    for position, step in enumerate(core):
        if isinstance(step, Hadamard) and unpaired.pop(step.qubit, None) is None:
            unpaired[step.qubit] = position
    result: list[Primitive] = []
    for position, step in enumerate(core):
        if isinstance(step, Phase):
            result.append(Phase(step.angle, (*controls, *step.qubits)))
        elif isinstance(step, Flip):
            result.append(Flip((*controls, *step.controls), step.target))
        elif unpaired.get(step.qubit) == position:
            flip = Flip(tuple(controls), step.qubit)
            result += conjugated(hadamard_to_flip(step.qubit), (flip,))
        else:
            result.append(step)
    return conjugated(basis, tuple(result))

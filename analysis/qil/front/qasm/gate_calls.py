"""Applying a gate: broadcasting, modifiers, and gates that are not modelled."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qil import gates, limits
from qil.front.qasm import nodes as n
from qil.front.qasm.checks import unfollowed
from qil.front.qasm.definitions import inline_gate, note_call
from qil.front.qasm.environment import AlreadyReported, Environment
from qil.front.qasm.expressions import evaluate, integer, require_count
from qil.front.qasm.operands import RUN_TIME_INDEX, candidates, qubits
from qil.front.qasm.symbols import BROKEN, Definition, Qubits
from qil.front.qasm.values import Array, BadValue, known_integer, real
from qil.front.wording import quote
from qil.gates import Gate, Library, library
from qil.ir import Apply, Havoc, Mark, Op, Verify
from qil.primitives import Angle, Flip


class _Modifiers(NamedTuple):
    controls: list[bool]
    """For each control qubit, the value on which the gate acts."""
    exponents: list[int | Angle]
    """From the innermost outwards. An `inv` is the exponent -1."""


def signature(gate: Gate | Definition) -> Gate | n.GateHead:
    head = gate if isinstance(gate, Gate) else gate.head
    assert not isinstance(head, n.DefHead)
    return head


def find_gate(env: Environment, name: n.Name) -> Gate | Definition:
    routine = env.find_routine(name.text)
    if isinstance(routine, Gate):
        return routine
    if isinstance(routine, Definition) and isinstance(routine.head, n.GateHead):
        return routine
    if routine is BROKEN or (routine is None and env.lacks_include):
        raise AlreadyReported
    if routine is not None:
        help = f"call it as {quote(name.text + '(…);')}, with the qubits in the parentheses too"
        raise env.invalid(f"{quote(name.text)} is a subroutine, not a gate", name, help)
    message = f"{quote(name.text)} is not a known gate"
    standard = Library.QELIB1 if env.version == 2 else Library.STDGATES
    if name.text in library(standard):
        raise env.invalid(message, name, f'add `include "{standard.value}";`')
    known = [*env.routines, *(key for table in env.built_in_gates() for key in table)]
    raise env.unknown_name(message, name, known)


def gate_call(env: Environment, node: n.GateCall) -> None:
    name = node.name.text
    if name in env.calibrations and _is_calibrated(env, node):
        named = candidates([qubits(env, operand) for operand in node.operands])
        env.approximate(named, f"{quote(name)} is defined by pulses", once=n.Calibration)
        return
    gate = find_gate(env, node.name)
    modifiers = _modifiers(env, node.modifiers)
    head = signature(gate)
    require_count(env, node.name, "angle", len(head.angles), len(node.angles))
    arity = len(modifiers.controls) + len(head.qubits)
    if head.qubits or len(node.operands) < arity:  # `gphase` may name any further qubits
        require_count(env, node.name, "qubit", arity, len(node.operands))
    angles = [angle(env, argument) for argument in node.angles]
    operands = [qubits(env, operand) for operand in node.operands]
    exact = all(operand.exact for operand in operands)
    applications = list(_broadcast(env, node, operands)) if exact else []
    if env.rehearsing:
        note_call(env, gate, len(applications))
    elif not exact:
        _approximate(env, gate, candidates(operands), RUN_TIME_INDEX)
    else:
        for operand in operands:
            env.use(operand.items)
        size = gate.size if isinstance(gate, Definition) else 1
        env.afford(size * len(applications), env.site)
        for targets in applications:
            if isinstance(gate, Gate) and gate.qubits and not node.modifiers:
                env.emit(Apply(env.site, targets, gate.expansion(*angles, *targets)))
            else:
                _apply(env, gate, modifiers, angles, targets)


def angle(env: Environment, node: n.Expression) -> Angle:
    value = evaluate(env, node)
    if isinstance(value, Array):
        raise env.invalid("expected an angle, found an array", node)
    return real(value)


def _is_calibrated(env: Environment, node: n.GateCall) -> bool:
    """Whether a `defcal` says what the call does, in place of any definition of the gate."""
    if env.find_routine(node.name.text) is None:
        return True
    operands = [qubits(env, operand) for operand in node.operands]
    names = [env.qubits[q] for q in candidates(operands) if q < len(env.qubits)]
    return any(
        len(calibration.operands) == len(names) and all(map(_fits, calibration.operands, names))
        for calibration in env.calibrations[node.name.text]
    )


def _fits(parameter: n.Name, qubit: str) -> bool:
    return parameter.text == qubit if parameter.text.startswith("$") else qubit.startswith("$")


def _modifiers(env: Environment, nodes: Sequence[n.Modifier]) -> _Modifiers:
    modifiers = _Modifiers([], [])
    for keyword, argument in nodes:
        if keyword in ("ctrl", "negctrl"):
            count = 1 if argument is None else integer(env, argument)
            if count is None or not 1 <= count <= limits.QUBITS:
                raise env.invalid(f"the argument of `{keyword}` must be a positive constant")
            modifiers.controls.extend([keyword == "ctrl"] * count)
        elif argument is None:
            modifiers.exponents.insert(0, -1)
        else:
            value = evaluate(env, argument)
            whole = known_integer(value)
            modifiers.exponents.insert(0, real(value) if whole is None else whole)
    return modifiers


def _broadcast(
    env: Environment, node: n.GateCall, operands: Sequence[Qubits]
) -> Iterator[tuple[int, ...]]:
    sizes = sorted({len(operand.items) for operand in operands if not operand.single})
    if len(sizes) > 1:
        raise BadValue(f"registers of {sizes[0]:,} and {sizes[-1]:,} qubits cannot be paired up")
    size = sizes[0] if sizes else 1
    columns = ([*operand.items] * size if operand.single else operand.items for operand in operands)
    for targets in zip(*columns, strict=True) if operands else [()]:
        if len(targets) > 1 and len(set(targets)) < len(targets):
            again = next(i for i, qubit in enumerate(targets) if qubit in targets[:i])
            message = f"{quote(node.name.text)} is given the same qubit twice"
            raise BadValue(message, env.near(node.operands[again]))
        yield targets


def _approximate(env: Environment, gate: Gate | Definition, among: Sequence[int], why: str) -> None:
    env.approximate(among, why)
    if isinstance(gate, Definition):
        unfollowed(env, gate, among, why)


def _apply(
    env: Environment,
    gate: Gate | Definition,
    modifiers: _Modifiers,
    angles: Sequence[Angle],
    targets: tuple[int, ...],
) -> None:
    controls, own = targets[: len(modifiers.controls)], targets[len(modifiers.controls) :]
    ops: Sequence[Op] | None
    if isinstance(gate, Gate):
        ops = [Apply(env.site, own, gate.expand(angles, own[: len(gate.qubits)]))]
    else:
        ops = env.capture(lambda: inline_gate(env, gate, angles, own))
        env.work -= len(ops)  # counted again when they are emitted
    if controls or modifiers.exponents:
        env.spend(len(ops))
        ops = _modified(env, ops, modifiers, controls, own)
    if ops is None:
        _approximate(env, gate, targets, "this gate has no exact form with these modifiers")
    else:
        env.emit_all(ops)


def _modified(
    env: Environment,
    ops: Sequence[Op],
    modifiers: _Modifiers,
    controls: tuple[int, ...],
    own: tuple[int, ...],
) -> Sequence[Op] | None:
    if any(isinstance(op, Havoc) for op in ops) and not any(isinstance(op, Verify) for op in ops):
        havoc = next(op for op in ops if isinstance(op, Havoc))
        return [Havoc(havoc.site, (*controls, *own), havoc.reason)]
    if not all(isinstance(op, Apply | Mark) for op in ops):
        return None
    for exponent in modifiers.exponents:
        powered = _power(env, ops, exponent, own)
        if powered is None:
            return None
        ops = powered
    flips = tuple(Flip((), q) for q, on in zip(controls, modifiers.controls, strict=True) if not on)
    return [
        Apply(op.site, controls + op.qubits, flips + gates.controlled(op.steps, controls) + flips)
        if isinstance(op, Apply)
        else op
        for op in ops
    ]


def _power(
    env: Environment, ops: Sequence[Op], exponent: int | Angle, own: tuple[int, ...]
) -> Sequence[Op] | None:
    applied = [op for op in ops if isinstance(op, Apply)]
    if exponent == 1:
        return ops
    if exponent == -1:
        return [Apply(op.site, op.qubits, gates.inverse(op.steps)) for op in reversed(applied)]
    steps = gates.power([step for op in applied for step in op.steps], exponent)
    env.spend(len(steps or ()))
    return None if steps is None else [Apply(env.site, own, steps)]

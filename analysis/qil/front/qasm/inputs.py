"""`// qil: input` and `--input`, which may name qubits before they are declared."""

from collections.abc import Iterable, Sequence

from qil.findings import Code
from qil.front.pieces import Piece
from qil.front.qasm import nodes as n
from qil.front.qasm.checks import no_such_qubit, option_operand
from qil.front.qasm.environment import ERRORS, Environment
from qil.front.qasm.operands import qubits
from qil.front.qasm.symbols import InputGroup
from qil.front.qasm.syntax import keyword, words
from qil.front.wording import closest, did_you_mean, quote
from qil.ir import Allocate, Problem, Site, Span, Start

OPTION = Site(Span(None, 0, 0))

_LATE = "an input is declared only after another one, with which it may be entangled, is used"


def directive(env: Environment, node: n.Directive) -> None:
    if not env.is_global:
        raise env.invalid("`input` belongs at the top level, before its qubits are used")
    env.awaited_inputs += (InputGroup(env.site, tuple((None, o) for o in node.operands)),)
    admit(env)


def option(env: Environment, names: Sequence[str]) -> None:
    waiting = []
    for name in names:
        if (operand := option_operand(name)) is None:
            no_such_qubit(env, "--input", name, OPTION)
        else:
            waiting.append((name, operand))
    env.awaited_inputs += (InputGroup(OPTION, tuple(waiting)),)
    admit(env)


def admit(env: Environment) -> None:
    """Start the awaited inputs that are declared by now."""
    groups = [_admit(env, group) for group in env.awaited_inputs]
    env.awaited_inputs = tuple(group for group in groups if group.waiting)
    env.inputs_vetted = not env.awaited_inputs


def _admit(env: Environment, group: InputGroup) -> InputGroup:
    site, waiting = env.site, []
    new: list[int] = []
    for given, operand in group.waiting:
        name = next(n.names(operand)).text
        if env.find(name) is None and not name.startswith("$"):
            waiting.append((given, operand))
            continue
        env.site = group.site
        try:
            new += _unused(env, operand)
        except ERRORS as error:
            if given is None:
                env.complain(error)
            else:
                no_such_qubit(env, "--input", given, OPTION)
            env.suspect([], site)
        finally:
            env.site = site
    if new:
        _allocate(env, group.members, new)
    return InputGroup(group.site, tuple(waiting), (*group.members, *new))


def _unused(env: Environment, operand: n.Expression) -> Sequence[int]:
    named = qubits(env, operand)
    if not named.exact:
        raise env.invalid("an index here must be a constant", operand)
    for qubit in named.items:
        if _is_in_use(env, qubit):
            message = f"{quote(env.qubits[qubit])} is already in use, so it cannot be an input"
            raise env.invalid(message, operand, "move this comment above its first use")
    return named.items


def _is_in_use(env: Environment, qubit: int) -> bool:
    return bool(env.used >> qubit & 1) and not env.liveness.is_dead(qubit)


def _allocate(env: Environment, earlier: Sequence[int], new: Sequence[int]) -> None:
    """A qubit that is named as an input twice ties the two groups together."""
    joint = {*earlier, *new}
    fresh = {qubit for qubit in joint if not env.used >> qubit & 1}
    joint.update(*(group for group in env.joint_inputs if group & fresh))
    env.joint_inputs = (*(g for g in env.joint_inputs if not g <= joint), frozenset(joint))
    env.spend(len(joint) + len(env.joint_inputs))
    late = any(env.used >> qubit & 1 for qubit in joint.difference(new))
    env.liveness = env.liveness.revive(new)
    env.emit(Allocate(env.site, tuple(sorted(set(new) if late else joint)), Start.INPUT))
    if late:
        used = (qubit for qubit in range(len(env.qubits)) if env.used >> qubit & 1)
        env.approximate(sorted(joint.union(used)), _LATE)


def vet(env: Environment, rest: Iterable[Piece]) -> None:
    """Before the first operation: nothing is proved on the strength of a misspelt input."""
    env.inputs_vetted = env.reads_layout = True
    missing = {next(n.names(o)).text for group in env.awaited_inputs for _, o in group.waiting}
    for piece in rest:
        first = keyword(piece.text)
        if first == "include":
            return
        if first in ("qubit", "qreg", "let"):
            missing.difference_update(word.text for word in words(piece.text))
    if missing:
        env.suspect([], env.awaited_inputs[0].site)


def report_undeclared(env: Environment) -> None:
    for group in env.awaited_inputs:
        env.site = group.site
        for given, operand in group.waiting:
            name = next(n.names(operand))
            if given is not None:
                no_such_qubit(env, "--input", given, OPTION)
                continue
            guess = closest(name.text, env.globals)
            message = f"{quote(name.text)} is not declared"
            env.report(
                Problem(Code.INVALID_PROGRAM, message, env.near(name), did_you_mean(guess), guess)
            )

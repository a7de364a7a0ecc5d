"""Declarations of qubits, variables and aliases."""

import math
from zlib import crc32

from qil.front.qasm import inputs, operands
from qil.front.qasm import nodes as n
from qil.front.qasm.assignments import initialise
from qil.front.qasm.environment import ERRORS, Environment
from qil.front.qasm.expressions import resolve_type
from qil.front.qasm.store import Variable
from qil.front.qasm.values import BadValue, Real, Type, Value, Word, convert, unknown
from qil.ir import Allocate, Start, Unknown
from qil.primitives import Symbolic


def declaration(env: Environment, node: n.Declaration) -> None:
    name = node.name.text
    if not env.is_global and (
        node.type.keyword == "qubit" or node.qualifier in ("input", "output")
    ):
        raise env.invalid(f"{node.qualifier or 'qubit'}s can be declared only at the top level")
    env.require_new(node.name)
    type = resolve_type(env, node.type)
    if type.kind == "qubit":
        env.globals[name] = qubits = env.number(name, type.width, env.near(node.name))
        env.emit(Allocate(env.site, tuple(qubits.items), Start.ZERO))
        inputs.admit(env)
        return
    variable = Variable(name, type, env.site, writable=node.qualifier != "const")
    try:
        _start(env, variable, node)
    except ERRORS:
        env.write(variable, unknown(type))
        raise
    finally:
        env.innermost[name] = variable


def _start(env: Environment, variable: Variable, node: n.Declaration) -> None:
    type = variable.type
    if node.qualifier == "input" and node.initial is not None:
        raise env.invalid("an input takes no value here")
    if node.initial is not None:
        initialise(env, variable, node.initial)
    elif node.qualifier == "const":
        raise env.invalid("a constant needs a value", node.name)
    elif node.qualifier == "input":
        env.write(variable, _parameter(variable.name, type))
    else:
        env.write(variable, Word(type, 0) if type.is_bits and type.kind == "bit" else unknown(type))


def _parameter(name: str, type: Type) -> Value:
    """An input's value. A real one comes with a generic sample, fixed by its name."""
    is_small = type.kind in ("int", "uint") and type.has_cells and (type.width or 0) <= 8
    if type.is_bits or is_small:
        return Word(type, (Unknown(free=True),) * (type.width or 1))
    if type.kind in ("float", "angle") and type.shape is None:
        sample = 0.8 + 0.5 * math.sin(crc32(name.encode()))
        return convert(Real(Symbolic(sample)), type)
    return unknown(type)


def alias(env: Environment, node: n.Alias) -> None:
    env.require_new(node.name)
    find = operands.qubits if operands.is_quantum(env, node.value) else operands.cells
    selection = find(env, node.value)
    if selection.exact and len(selection.items) > len(set(selection.items)):
        raise BadValue("an alias cannot name anything twice")
    env.innermost[node.name.text] = selection
    if env.is_global:
        inputs.admit(env)

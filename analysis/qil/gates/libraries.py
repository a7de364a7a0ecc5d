"""Which gates each language and include file offers, and under what names."""

from collections.abc import Mapping
from dataclasses import replace
from enum import Enum
from functools import cache

from qil.gates.table import GATES, Gate


class Library(Enum):
    QIL = "QIL"
    OPENQASM = "OpenQASM"
    """What needs no include."""
    QELIB1 = "qelib1.inc"
    STDGATES = "stdgates.inc"
    HQSLIB1 = "hqslib1.inc"
    """What pytket includes for Quantinuum's machines."""
    BRAKET = "Braket"
    """What Amazon Braket's programs use without including or defining it."""


_QELIB1 = """
    u3=u u2 u1=p u p id u0 x y z h s sdg t tdg sx sxdg rx ry rz cx cy cz ch csx swap crx cry crz cp
    cu1=cp cu3 cu rxx rzz ccx cswap rccx rc3x c3x c3sqrtx c4x cs csdg
"""

# A name from the table, or `spelling=name`.
_SPELLINGS = {
    Library.QIL: """
        X=x Y=y Z=z H=h S=s Sdg=sdg T=t Tdg=tdg RX=rx RY=ry RZ=rz CX=cx CNOT=cx CZ=cz SWAP=swap
        CCX=ccx
    """,
    Library.OPENQASM: "U=u CX=cx gphase",
    Library.QELIB1: _QELIB1,
    Library.STDGATES: """
        p phase=p u1=p u2 u3=u id x y z h s sdg t tdg sx rx ry rz cx cy cz ch swap cp cphase=cp crx
        cry crz cu ccx cswap
    """,
    Library.HQSLIB1: _QELIB1 + "U1q=r Rz=rz RZZ=rzz ZZ=zzmax",
    Library.BRAKET: """
        i=id x y z h s si=sdg t ti=tdg v=sx vi=sxdg rx ry rz phaseshift=p prx=r gpi gpi2 cnot=cx cy
        cz cv=csx swap iswap pswap xy xx=rxx yy=ryy zz=rzz ms ecr cphaseshift=cp cphaseshift00
        cphaseshift01 cphaseshift10 ccnot=ccx cswap
    """,
}


@cache
def library(which: Library) -> Mapping[str, Gate]:
    """The gates by name, with `name` and `inverse` spelt as this library spells them."""
    names = {word.partition("=")[0]: word.rpartition("=")[2] for word in _SPELLINGS[which].split()}
    spelling_of: dict[str | None, str] = {name: word for word, name in reversed(names.items())}
    gates = {}
    for word, name in names.items():
        gate = GATES[name]
        inverse = word if gate.inverse == name else spelling_of.get(gate.inverse)
        gates[word] = replace(gate, name=word, inverse=inverse)
    return gates


_QIL_GATES = {name.lower(): gate for name, gate in library(Library.QIL).items()}


def qil_gate(name: str) -> Gate | None:
    """QIL's gate of this name, in any letter case."""
    return _QIL_GATES.get(name.lower())

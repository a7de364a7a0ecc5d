BELL_QIL = """\
qubit a, b
H(a)
CX(a, b)
discard(b)
"""

BELL_QASM = """\
OPENQASM 3.0;
include "stdgates.inc";
qubit a;
qubit b;
h a;
cx a, b;
reset b;
"""

ORACLE = """\
input x, y
ancilla a do
  CCX(x, y, a)
  Z(a)
od
"""

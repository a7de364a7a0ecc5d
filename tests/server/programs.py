"""Programs that several test modules open."""

QASM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

BELL = "qubit a, b, c\nH(a)\nCX(a, b)\ndiscard(b)\n"
BELL_QASM = QASM + "qubit a; qubit b; qubit c;\nh a;\ncx a, b;\nreset b;\n"

SHARP = "qubit a, b\nH(a); CX(a, b); CX(a, b)\ndiscard(b)\n"
"""Safe, but domain `a` cannot tell."""

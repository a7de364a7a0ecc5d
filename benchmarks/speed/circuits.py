"""Seeded circuits of any size, as lines of OpenQASM, each with resets to decide."""

from collections.abc import Iterator
from random import Random


def _header(qubits: int) -> str:
    return f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{qubits}] q;'


def _scrambled(names: list[str], qubits: int, gates: int) -> Iterator[str]:
    random = Random(0)
    yield _header(qubits)
    for _ in range(gates):
        name, (a, b) = random.choice(names), random.sample(range(qubits), 2)
        yield f"cx q[{a}], q[{b}];" if name == "cx" else f"{name} q[{a}];"
    yield "reset q[0];"


def clifford(qubits: int, gates: int) -> Iterator[str]:
    return _scrambled(["h", "s", "cx"], qubits, gates)


def clifford_t(qubits: int, gates: int) -> Iterator[str]:
    return _scrambled(["h", "s", "t", "cx", "cx"], qubits, gates)


def oracles(qubits: int, gates: int) -> Iterator[str]:
    """Toffolis that compute an ancilla from the data and uncompute it, between mixing gates."""
    random, data = Random(0), range(qubits // 2)
    yield _header(qubits)
    yield from (f"h q[{index}];" for index in data)
    for _ in range(gates // 5):
        (a, b, c), ancilla = random.sample(data, 3), random.randrange(len(data), qubits)
        compute = f"ccx q[{a}], q[{b}], q[{ancilla}];"
        yield from (compute, f"cz q[{ancilla}], q[{c}];", compute)
        yield from (f"reset q[{ancilla}];", f"h q[{c}];")


FAMILIES = (clifford, clifford_t, oracles)

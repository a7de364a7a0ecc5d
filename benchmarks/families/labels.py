"""Sparse simulation of a few superposed inputs, which confirms that a circuit is broken."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from benchmarks.families.circuits import Circuit

MAX_TERMS = 2048

Terms = tuple[np.ndarray, np.ndarray]
"""Basis states of up to 64 qubits, and their amplitudes."""


def entanglement(gates: QuantumCircuit, layout: Circuit, *, from_zero: bool) -> float | None:
    """The second Schmidt coefficient between ancillas and data; None if too dense to find."""
    data = _superposition(0 if from_zero else layout.data)
    ancillas = _superposition(layout.ancillas if layout.dirty else 0)
    shift = np.uint64(layout.data)
    states = np.bitwise_or.outer(ancillas[0] << shift, data[0]).ravel()
    terms = states, np.outer(ancillas[1], data[1]).ravel()
    for instruction in gates.data:
        wires = [gates.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name == "mcx":
            terms = _flip(wires, terms)
        else:
            terms = _apply(Operator(instruction.operation).data, wires, terms)
        if len(terms[0]) > MAX_TERMS:
            return None
    states, amplitudes = terms
    _, rows = np.unique(states >> shift, return_inverse=True)
    _, columns = np.unique(states & np.uint64(2**layout.data - 1), return_inverse=True)
    matrix = np.zeros((rows.max() + 2, columns.max() + 2), dtype=complex)
    matrix[rows, columns] = amplitudes
    return float(np.linalg.svd(matrix, compute_uv=False)[1])


def _superposition(width: int) -> Terms:
    """Mostly ones, without which few multi-controlled gates would fire."""
    random = np.random.default_rng(width)
    draws = [random.random(width) < ones for ones in (1, 0.9, 0.7, 0.5)]
    states = sorted({sum(1 << int(wire) for wire in np.flatnonzero(bits)) for bits in draws})
    amplitudes = random.normal(size=len(states)) + 1j * random.normal(size=len(states))
    return np.array(states, dtype=np.uint64), amplitudes / np.linalg.norm(amplitudes)


def _flip(wires: list[int], terms: Terms) -> Terms:
    states, amplitudes = terms
    controls = np.uint64(sum(1 << wire for wire in wires[:-1]))
    flipped = states ^ np.uint64(1 << wires[-1])
    return np.where(states & controls == controls, flipped, states), amplitudes


def _apply(matrix: np.ndarray, wires: list[int], terms: Terms) -> Terms:
    states, amplitudes = terms
    spread = np.array(
        [
            sum((index >> bit & 1) << wire for bit, wire in enumerate(wires))
            for index in range(len(matrix))
        ],
        dtype=np.uint64,
    )
    local = np.argmax((states & spread[-1])[:, None] == spread, axis=1)
    others, rows = np.unique(states & ~spread[-1], return_inverse=True)
    before = np.zeros((len(others), len(matrix)), dtype=complex)
    before[rows, local] = amplitudes
    after = before @ matrix.T
    kept = abs(after) > 1e-11
    return np.bitwise_or.outer(others, spread)[kept], after[kept]

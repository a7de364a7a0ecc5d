"""Circuits from Qiskit's library that give their ancillas back. Ancillas are the last qubits."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from qiskit import QuantumCircuit, synthesis
from qiskit.circuit import library


@dataclass(frozen=True)
class Circuit:
    gates: QuantumCircuit
    ancillas: int
    dirty: bool = False
    """Whether the ancillas start in any state, rather than |0⟩."""
    search: int = 0
    """If not 0, `gates` is a phase oracle for Grover's search over this many qubits."""

    @property
    def data(self) -> int:
        return self.gates.num_qubits - self.ancillas


def _mcx(synthesise: Callable[[int], QuantumCircuit], dirty: bool = False) -> Callable:
    def build(controls: int) -> Circuit:
        gates = synthesise(controls)
        return Circuit(gates, gates.num_qubits - controls - 1, dirty)

    return build


def _with_helpers(gates: QuantumCircuit, data: int) -> Circuit:
    return Circuit(gates, gates.num_qubits - data)


def _copy_out(compute: QuantumCircuit, inputs: int, results: int) -> Circuit:
    """Compute into the ancillas after the inputs, copy the first few out, and uncompute."""
    gates = QuantumCircuit(results + compute.num_qubits)
    wires = range(results, gates.num_qubits)
    gates.compose(compute, wires, inplace=True)
    for bit in range(results):
        gates.cx(results + inputs + bit, bit)
    gates.compose(compute.inverse(), wires, inplace=True)
    return Circuit(gates, compute.num_qubits - inputs)


def _mark(compute: QuantumCircuit, inputs: int) -> Circuit:
    """A phase oracle: compute a flag into the qubit after the inputs, apply Z, and uncompute."""
    gates = compute.copy()
    gates.z(inputs)
    gates.compose(compute.inverse(), inplace=True)
    return Circuit(gates, compute.num_qubits - inputs, search=inputs)


def _draper_sum(bits: int) -> Circuit:
    adder = synthesis.adder_qft_d00(bits, "fixed")
    compute = QuantumCircuit(3 * bits)
    for addend in (range(bits), range(bits, 2 * bits)):
        compute.compose(adder, [*addend, *range(2 * bits, 3 * bits)], inplace=True)
    return _copy_out(compute, 2 * bits, bits)


def _weighted_sum(bits: int) -> QuantumCircuit:
    weights = [1 + index * 5 % 3 for index in range(bits)]
    return synthesis.synth_weighted_sum_carry(library.WeightedSumGate(bits, weights))


def _weighted_adder(bits: int) -> Circuit:
    gates = _weighted_sum(bits)
    return _with_helpers(gates, bits + len(gates.qregs[1]))


def _comparator(bits: int) -> QuantumCircuit:
    return synthesis.synth_integer_comparator_2s(bits, 2**bits * 5 // 7 | 1)


def _piecewise_linear(bits: int) -> Circuit:
    breakpoints = [0, 2**bits // 3, 2**bits * 2 // 3]
    gates = library.PiecewiseLinearPauliRotations(
        bits, breakpoints, slopes=[0.3, -0.7, 1.1], offsets=[0.1, 0.9, 0.4]
    )
    return _with_helpers(gates, bits + 1)


def _piecewise_quadratic(bits: int) -> Circuit:
    gates = library.PiecewisePolynomialPauliRotations(
        bits, [0, 2**bits // 3, 2**bits], [[0.2, 0.3, 0.1], [0.5, -0.4, 0.3]]
    )
    return _with_helpers(gates, bits + 1)


def _formula(variables: int) -> QuantumCircuit:
    """Random 3-SAT: the variables, then a flag, then one qubit for each clause."""
    draw = random.Random(variables)
    flag, clauses = variables, range(variables + 1, 2 * variables)
    gates = QuantumCircuit(2 * variables)
    for clause in clauses:
        signs = [draw.choice([1, 1, -1]) for _ in range(3)]
        gates.append(library.OrGate(3, signs), [*draw.sample(range(variables), 3), clause])
    gates.mcx(list(clauses), flag)
    return gates


def _sum_overflows(bits: int) -> Circuit:
    return _mark(synthesis.adder_ripple_c04(bits, "half"), 2 * bits)


def _one_string(bits: int) -> Circuit:
    gates = QuantumCircuit(2 * bits - 3)
    gates.x(range(0, bits, 3))
    _reflect(gates, bits)
    gates.x(range(0, bits, 3))
    return Circuit(gates, bits - 3, search=bits)


def _reflect(gates: QuantumCircuit, bits: int) -> None:
    """Negate |1…1⟩ on the first qubits, with as many of the ancillas after them as will help."""
    spare = gates.num_qubits - bits
    many = spare >= bits - 3
    mcx = (synthesis.synth_mcx_n_clean_m15 if many else synthesis.synth_mcx_1_clean_kg24)(bits - 1)
    gates.h(bits - 1)
    gates.compose(mcx, range(mcx.num_qubits), inplace=True)
    gates.h(bits - 1)


def grover(oracle: Circuit, iterations: int) -> QuantumCircuit:
    search = range(oracle.search)
    gates = QuantumCircuit(oracle.gates.num_qubits)
    gates.h(search)
    for _ in range(iterations):
        gates.compose(oracle.gates, inplace=True)
        gates.h(search)
        gates.x(search)
        _reflect(gates, oracle.search)
        gates.x(search)
        gates.h(search)
    return gates


_FAMILIES: dict[str, tuple[Callable[[int], Circuit], int, int]] = {
    "mcx_n_clean": (_mcx(synthesis.synth_mcx_n_clean_m15), 5, 30),
    "mcx_1_clean_barenco": (_mcx(synthesis.synth_mcx_1_clean_b95), 6, 24),
    "mcx_1_clean": (_mcx(synthesis.synth_mcx_1_clean_kg24), 6, 36),
    "mcx_2_clean": (_mcx(synthesis.synth_mcx_2_clean_kg24), 7, 36),
    "mcx_n_dirty": (_mcx(synthesis.synth_mcx_n_dirty_i15, dirty=True), 5, 24),
    "mcx_1_dirty": (_mcx(synthesis.synth_mcx_1_dirty_kg24, dirty=True), 6, 28),
    # With 20, 24 or 28 controls, Qiskit 2.6.3 fails to flip the target if both ancillas are 1.
    "mcx_2_dirty": (_mcx(synthesis.synth_mcx_2_dirty_kg24, dirty=True), 7, 15),
    "multi_target_ry": (
        lambda n: _with_helpers(synthesis.synth_mcmt_vchain(library.RYGate(0.7), n, 2), n + 2),
        4,
        20,
    ),
    "adder_vbe": (lambda n: _with_helpers(synthesis.adder_ripple_v95(n), 2 * n + 1), 3, 20),
    "adder_cdkm": (lambda n: _with_helpers(synthesis.adder_ripple_c04(n, "fixed"), 2 * n), 4, 28),
    "adder_draper": (_draper_sum, 2, 6),
    "multiplier_cumulative": (
        lambda n: _copy_out(synthesis.multiplier_cumulative_h18(n), 2 * n, 2),
        2,
        4,
    ),
    "multiplier_qft": (lambda n: _copy_out(synthesis.multiplier_qft_r17(n), 2 * n, 2), 2, 3),
    "weighted_adder": (_weighted_adder, 3, 12),
    "comparator": (lambda n: _with_helpers(_comparator(n), n + 1), 5, 28),
    "piecewise_linear": (_piecewise_linear, 3, 12),
    "piecewise_quadratic": (_piecewise_quadratic, 3, 6),
    "boolean_oracle": (lambda n: _copy_out(_formula(n), n, 1), 4, 16),
    "grover_string": (_one_string, 5, 20),
    "grover_formula": (lambda n: _mark(_formula(n), n), 4, 14),
    "grover_comparator": (lambda n: _mark(_comparator(n), n), 4, 16),
    "grover_adder": (_sum_overflows, 2, 10),
}
"""For each family, how to build it, then a small size and a large one."""


def circuits(prefix: str = "") -> Iterator[tuple[str, Circuit]]:
    for family, (build, *sizes) in _FAMILIES.items():
        if family.startswith(prefix):
            yield from ((f"{family}_{size}", build(size)) for size in sizes)

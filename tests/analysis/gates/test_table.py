"""Every gate of the table against Qiskit, global phase included."""

import random
from itertools import product
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import library as qiskit
from qiskit.quantum_info import Operator, Pauli
from scipy.linalg import block_diag, schur

from qil.gates import GATES, Library, controlled, inverse, library, power, qil_gate
from qil.primitives import Flip, Hadamard, Phase, Symbolic, quarter_turns
from tests.analysis.gates.unitaries import unitary


def circuit(qubits, *gates):
    result = QuantumCircuit(qubits)
    for gate, *operands in gates:
        result.append(gate, operands)
    return result


def phase_on(first, second):
    def gate(angle):
        flips = [(qiskit.XGate(), q) for q, value in enumerate((first, second)) if not value]
        return circuit(2, *flips, (qiskit.CPhaseGate(angle), 0, 1), *flips)

    return gate


def molmer_sorensen(phi, lam, theta):
    before = [(qiskit.RZGate(-phi), 0), (qiskit.RZGate(-lam), 1)]
    after = [(qiskit.RZGate(phi), 0), (qiskit.RZGate(lam), 1)]
    return circuit(2, *before, (qiskit.RXXGate(theta), 0, 1), *after)


QISKIT = {
    name: gate.base_class for name, gate in qiskit.get_standard_gate_name_mapping().items()
} | {
    "gphase": qiskit.GlobalPhaseGate,
    "u0": lambda _: qiskit.IGate(),
    "c3x": qiskit.C3XGate,
    "c4x": qiskit.C4XGate,
    "c3sqrtx": qiskit.C3SXGate,
    "rc3x": qiskit.RC3XGate,
    "xy": lambda theta: qiskit.XXPlusYYGate(-theta),
    "gpi": lambda phi: qiskit.UGate(pi, phi, pi - phi),
    "gpi2": lambda phi: qiskit.RGate(pi / 2, phi),
    "pswap": lambda phi: circuit(
        2, (phase_on(0, 1)(phi), 0, 1), (phase_on(1, 0)(phi), 0, 1), (qiskit.SwapGate(), 0, 1)
    ),
    "zzmax": lambda: qiskit.RZZGate(pi / 2),
    "ms": molmer_sorensen,
    "cphaseshift00": phase_on(0, 0),
    "cphaseshift01": phase_on(0, 1),
    "cphaseshift10": phase_on(1, 0),
}

every_gate = pytest.mark.parametrize("gate", GATES.values(), ids=GATES)


def matrix_of(operation):
    return Operator(operation).reverse_qargs().data


def samples(gate, count=12):
    """Generic angles, multiples of π/2, and mixtures of the two."""
    rng = random.Random(gate.name)
    yield [rng.uniform(-7, 7) for _ in gate.angles]
    for turns in range(-count // 2, count // 2) if gate.angles else ():
        rest = [rng.choice([rng.randrange(-4, 5) * pi / 2, rng.random()]) for _ in gate.angles[1:]]
        yield [turns * pi / 2, *rest]


def expansion(gate, angles, first=0):
    return gate.expand(angles, range(first, first + len(gate.qubits)))


@every_gate
def test_matrix_and_expansion_are_qiskits(gate):
    for angles in samples(gate, 20):
        expected = matrix_of(QISKIT[gate.name](*angles))
        assert np.allclose(gate.matrix(*angles), expected)
        assert np.allclose(unitary(expansion(gate, angles), len(gate.qubits)), expected)


@every_gate
def test_symbolic_angles_expand_like_their_samples(gate):
    angles = next(samples(gate))
    steps = expansion(gate, [Symbolic(angle) for angle in angles])
    assert np.allclose(unitary(steps, len(gate.qubits)), gate.matrix(*angles))


@every_gate
@pytest.mark.parametrize("count", [1, 2])
def test_controlled_is_exact(gate, count):
    size = 2 ** len(gate.qubits)
    for angles in samples(gate):
        steps = controlled(expansion(gate, angles, count), range(count))
        expected = block_diag(np.eye(size * (2**count - 1)), matrix_of(QISKIT[gate.name](*angles)))
        assert np.allclose(unitary(steps, count + len(gate.qubits)), expected)


@every_gate
def test_inverses_undo(gate):
    size = len(gate.qubits)
    for angles in samples(gate):
        steps = expansion(gate, angles)
        assert np.allclose(unitary(steps + inverse(steps), size), np.eye(2**size))
        if gate.inverse:
            undo = expansion(GATES[gate.inverse], [-angle for angle in angles])
            assert np.allclose(unitary(steps + undo, size), np.eye(2**size))


def principal_power(matrix, exponent):
    triangle, basis = schur(np.array(matrix, dtype=complex), output="complex")
    angles = np.angle(np.diag(triangle))
    angles[np.isclose(angles, -pi)] = pi
    return basis @ np.diag(np.exp(1j * exponent * angles)) @ basis.conj().T


@every_gate
@pytest.mark.parametrize("exponent", [0, 1, 2, -3, 5001, 0.5, -1.3])
def test_powers_are_principal(gate, exponent):
    for angles in samples(gate):
        steps = power(expansion(gate, angles), exponent)
        if steps is None:
            assert len(gate.qubits) > 1
            assert exponent in (5001, 0.5, -1.3)
        else:
            expected = principal_power(gate.matrix(*angles), exponent)
            assert np.allclose(unitary(steps, len(gate.qubits)), expected)


def test_a_huge_power_does_not_magnify_rounding():
    assert power(GATES["s"].expand([], [0]), 10**30 + 1) == (Phase(pi / 2, (0,)),)
    assert power(GATES["p"].expand([0.1], [0]), 10**30) == (Phase(Symbolic(), (0,)),)


def is_clifford_step(step):
    if isinstance(step, Phase):
        allowed = {0: range(4), 1: range(4), 2: (0, 2)}.get(len(step.qubits), ())
        return not step.qubits or quarter_turns(step.angle) in allowed
    return isinstance(step, Hadamard) or len(step.controls) < 2


def is_clifford_matrix(matrix, qubits):
    paulis = [Pauli("".join(word)).to_matrix() for word in product("IXYZ", repeat=qubits)]
    images = (matrix @ pauli @ matrix.conj().T for pauli in paulis)
    return all(
        np.isclose(max(abs(np.vdot(p, image)) for p in paulis), 2**qubits) for image in images
    )


@pytest.mark.parametrize("name", [n for n, gate in GATES.items() if len(gate.qubits) in (1, 2)])
def test_clifford_gates_expand_into_clifford_steps(name):
    gate, rng = GATES[name], random.Random(name)
    for _ in range(20 if gate.angles else 1):
        angles = [rng.randrange(-4, 5) * pi / 2 for _ in gate.angles]
        if is_clifford_matrix(np.array(gate.matrix(*angles)), len(gate.qubits)):
            assert all(map(is_clifford_step, expansion(gate, angles))), angles


def test_expansions_are_natural():
    assert expansion(GATES["ccx"], []) == (Flip((0, 1), 2),)
    assert expansion(GATES["cz"], []) == (Phase(pi, (0, 1)),)
    assert expansion(GATES["cswap"], []) == (Flip((2,), 1), Flip((0, 1), 2), Flip((2,), 1))
    assert sum(not is_clifford_step(step) for step in expansion(GATES["ry"], [0.3])) == 1


def test_qelib1_has_what_qiskit_assumes():
    gates = library(Library.QELIB1)
    for custom in qasm2.LEGACY_CUSTOM_INSTRUCTIONS:
        if custom.name != "delay":
            angles = range(1, 1 + custom.num_params)
            expected = matrix_of(custom.constructor(*angles))
            assert np.allclose(gates[custom.name].matrix(*angles), expected), custom.name


def test_libraries_spell_inverses_their_own_way():
    assert qil_gate("sDG").name == "Sdg"
    assert qil_gate("sDG").inverse == "S"
    assert qil_gate("cnot").inverse == "CNOT"
    assert qil_gate("u3") is None
    assert library(Library.BRAKET)["v"].inverse == "vi"
    assert library(Library.STDGATES)["sx"].inverse is None

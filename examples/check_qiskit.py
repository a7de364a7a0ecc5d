"""Check a Qiskit circuit from Python, by way of OpenQASM. Needs `pip install qiskit`."""

from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qasm3

import qil


def phase_oracle(*, uncompute: bool) -> QuantumCircuit:
    data, scratch = QuantumRegister(2, "data"), AncillaRegister(1, "scratch")
    circuit = QuantumCircuit(data, scratch)
    circuit.h(data)
    circuit.ccx(data[0], data[1], scratch[0])
    circuit.z(scratch)
    if uncompute:
        circuit.ccx(data[0], data[1], scratch[0])
    circuit.reset(scratch)
    return circuit


for uncompute in (False, True):
    analysis = qil.analyze(qasm3.dumps(phase_oracle(uncompute=uncompute)), language="qasm")
    for check in analysis.checks:
        print(f"uncompute={uncompute}: {check.kind} of {check.qubits[0]} is {check.verdict}")
    for diagnostic in analysis.diagnostics:
        print(f"  line {diagnostic.line}: {diagnostic.message}")

"""Write Qiskit's ancilla circuits, compiled in many ways, to FOLDER/clean and FOLDER/broken.

    python -m benchmarks.families FOLDER

A clean circuit gives its ancillas back by construction. A broken one lacks one gate, and
simulation finds its ancillas entangled.
"""

import argparse
import random
import warnings
import zlib
from pathlib import Path

from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile

from benchmarks.families.circuits import Circuit, circuits, grover
from benchmarks.families.labels import entanglement

BASES = {
    "toffoli": ["ccx", "cx", "x", "z", "h", "s", "sdg", "t", "tdg", "p", "cp", "ry"],
    "cx": ["rz", "sx", "x", "cx"],
    "cz": ["rz", "sx", "x", "cz"],
    "u": ["u", "cx"],
    "ecr": ["rz", "sx", "x", "ecr"],
    "rxx": ["rx", "ry", "rz", "rxx"],
}
GROVER_ITERATIONS = 2
ATTEMPTS = 12
ENTANGLED = 1e-3
ROUNDING = 1e-8


def compiled(gates: QuantumCircuit, basis: str, level: int) -> QuantumCircuit:
    # Inputs are not zero, and with no routing every qubit ends on the wire where it began.
    return transpile(
        gates,
        basis_gates=BASES[basis],
        optimization_level=level,
        qubits_initially_zero=False,
        routing_method="none",
        seed_transpiler=0,
    )


def flattened(gates: QuantumCircuit) -> QuantumCircuit:
    """Compiled one instruction at a time. Their order keeps the state sparse, and is kept."""
    flat = gates.copy_empty_like()
    for instruction in gates.data:
        operation, qubits = instruction.operation, instruction.qubits
        if operation.name in (*BASES["toffoli"], "mcx"):
            flat.append(instruction)
        elif getattr(operation, "definition", None):
            flat.compose(flattened(operation.definition), qubits, inplace=True)
        else:
            alone = QuantumCircuit(len(qubits)).compose(operation)
            flat.compose(compiled(alone, "toffoli", 0), qubits, inplace=True)
    return flat


def broken(
    gates: QuantumCircuit, layout: Circuit, draw: random.Random, *, from_zero: bool
) -> QuantumCircuit | None:
    """The circuit without one gate, if simulation then finds its ancillas entangled."""
    for _ in range(ATTEMPTS):
        mutant = gates.copy()
        del mutant.data[draw.randrange(len(mutant.data))]
        if (entanglement(mutant, layout, from_zero=from_zero) or 0) > ENTANGLED:
            return mutant
    return None


def broken_before_compiling(circuit: Circuit, draw: random.Random) -> QuantumCircuit | None:
    """For circuits too dense to simulate once compiled, with the data as an input.

    Grover's iterations are a unitary on the data, so after them a broken oracle meets any state.
    """
    mutant = broken(flattened(circuit.gates), circuit, draw, from_zero=False)
    if mutant is None or not circuit.search:
        return mutant
    return grover(circuit, GROVER_ITERATIONS - 1).compose(mutant)


def text(gates: QuantumCircuit, layout: Circuit, version: int, *, from_zero: bool) -> str:
    named = QuantumCircuit(
        QuantumRegister(layout.data, "d"), QuantumRegister(layout.ancillas, "anc")
    ).compose(gates)
    lines = (qasm2 if version == 2 else qasm3).dumps(named).splitlines()
    declared = 1 + max(at for at, line in enumerate(lines) if line.startswith(("qreg", "qubit")))
    inputs = ["d"] * (not from_zero) + ["anc"] * layout.dirty
    lines[declared:declared] = [f"// qil: input {name}" for name in inputs]
    return "\n".join([*lines, "// qil: discard anc", ""])


def write_pair(folder: Path, name: str, circuit: Circuit, basis: str, level: int) -> str:
    """Write a clean file and a broken one, and say how they were labelled."""
    file, version, from_zero = f"{name}.qasm", 2 + level % 2, bool(circuit.search)
    whole = grover(circuit, GROVER_ITERATIONS) if circuit.search else circuit.gates
    clean = compiled(whole, basis, level)
    residue = entanglement(clean, circuit, from_zero=from_zero)
    if (residue or 0) > ROUNDING:
        return f"left out: compiling approximated it, by {residue:.0e}"
    (folder / "clean" / file).write_text(text(clean, circuit, version, from_zero=from_zero))

    draw, how = random.Random(name), "broken after compiling"
    mutant = None if residue is None else broken(clean, circuit, draw, from_zero=from_zero)
    if mutant is None:
        if (mutant := broken_before_compiling(circuit, draw)) is None:
            return "clean only"
        mutant, from_zero, how = compiled(mutant, basis, level), False, "broken before compiling"
    (folder / "broken" / file).write_text(text(mutant, circuit, version, from_zero=from_zero))
    return how


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--family", default="", help="only the families that start with this")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DeprecationWarning)
    for label in ("clean", "broken"):
        (arguments.folder / label).mkdir(parents=True, exist_ok=True)
    for family, circuit in circuits(arguments.family):
        for level in range(4):
            # Each circuit gets four of the bases, and different circuits pair them differently.
            basis = list(BASES)[(zlib.crc32(family.encode()) + level) % len(BASES)]
            name = f"{family}_{basis}_o{level}"
            print(
                f"{name}: {write_pair(arguments.folder, name, circuit, basis, level)}", flush=True
            )


if __name__ == "__main__":
    main()

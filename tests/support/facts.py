"""Reads the facts that come with a block, and measures how far runs are from them."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from tests.support.runs import SIGNAL, Runs

_KETS = {"+": [1, 1], "−": [1, -1], "i": [1, 1j], "−i": [1, -1j]}
_PRINTED = 5e-3
"""Amplitudes are shown to three figures."""


def holds(fact: str, runs: Runs, live: Mapping[str, int]) -> bool:
    """For `a = x ∧ y`, about values in the Z basis, or `|a b⟩ = 0.6|00⟩ − 0.8i|11⟩`."""
    subject, claim = fact.split(" = ")
    if "⟩" in claim:
        wires = [live[name] for name in subject.strip("|⟩").split()]
        return runs.distance_from_state(wires, _amplitudes(claim, len(wires))) < _PRINTED
    names = list(dict.fromkeys(re.findall(r"[a-z]\w*(?:\[\d+\])?", fact)))
    wires = [live[name] for name in names]
    return runs.weight_on(wires, _counterexamples(subject, claim, names)) < SIGNAL


def _amplitudes(ket: str, qubits: int) -> np.ndarray:
    if named := _KETS.get(ket.strip("|⟩")):
        return np.array(named) / np.sqrt(2)
    amplitudes = np.zeros(2**qubits, dtype=complex)
    for minus, number, bits in re.findall(r"(− )?(\S*)\|([01]+)⟩", ket):
        amplitudes[int(bits, 2)] = complex(number.replace("i", "j") or 1) * (-1 if minus else 1)
    return amplitudes


def _counterexamples(subject: str, formula: str, names: Sequence[str]) -> list[int]:
    """The basis states of some qubits in which an XOR of ANDs is not the subject's value."""
    terms = [term.strip("()").split(" ∧ ") for term in formula.split(" ⊕ ")]
    found = []
    for index, bits in enumerate(product((False, True), repeat=len(names))):
        values = {"0": False, "1": True, **dict(zip(names, bits, strict=True))}
        values |= {f"¬{name}": not value for name, value in values.items()}
        if sum(all(map(values.__getitem__, term)) for term in terms) % 2 != values[subject]:
            found.append(index)
    return found

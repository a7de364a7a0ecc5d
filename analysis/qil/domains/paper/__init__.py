"""The domains of Honda, "Analysis of Quantum Entanglement in Quantum Programs using Stabilizer
Formalism" (QPL 2015, arXiv:1511.01572), to the letter, imprecision included.
"""

from qil.domains.paper.states import BasisState, ExtendedState, StabilizerState

__all__ = ["BasisState", "ExtendedState", "StabilizerState"]

"""The built-in gates of both languages, and the modifiers that act on their expansions."""

from qil.gates.libraries import Library, library, qil_gate
from qil.gates.modifiers import controlled, inverse
from qil.gates.powers import power
from qil.gates.table import GATES, Gate

__all__ = ["GATES", "Gate", "Library", "controlled", "inverse", "library", "power", "qil_gate"]

"""The facts about a whole file that bear on each of its statements."""

from dataclasses import dataclass, field

from qil.front.pieces import Layout
from qil.front.qil.recovery import mentions
from qil.front.qil.scanner import first_word

DECLARING = ("qubit", "input", "mixed")
_PREFIXES = (*DECLARING, "proc")


@dataclass(frozen=True)
class Survey:
    by_use: bool
    """Whether qubits are declared by using them, as they are if no statement declares any."""
    procedures: frozenset[str]
    heads: dict[str, int] = field(compare=False)
    """The index of the piece that first defines each procedure, in the version surveyed."""


def survey(layout: Layout) -> Survey:
    by_use = True
    heads: dict[str, int] = {}
    for index in [i for i, piece in enumerate(layout.pieces) if piece.text.startswith(_PREFIXES)]:
        text = layout.pieces[index].text
        if first_word(text) in DECLARING:
            by_use = False
        elif name := procedure_name(text):
            heads.setdefault(name, index)
    return Survey(by_use, frozenset(heads), heads)


def procedure_name(head: str) -> str | None:
    """The name that a `proc` defines, even if the rest of its head is broken."""
    names = mentions(head.partition("(")[0]) if first_word(head) == "proc" else []
    return names[0].name if names else None

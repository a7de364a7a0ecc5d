"""A block's array in the paper's notation: a column for each qubit, a line for each row."""

from collections.abc import Collection, Sequence

from qil.ide.partition import runs
from qil.views import Block

NO_ROWS = "■"
NOT_PAULI = "♥"

_MOST_COLUMNS = 10
_MOST_ROWS = 10
_MOST_FACTORS = 8


def split_sign(row: str) -> tuple[str, str]:
    return (row[0], row[1:]) if row[0] in "+-" else ("", row)


def array_text(block: Block, touched: Collection[str]) -> str:
    if len(block.qubits) > _MOST_COLUMNS:
        return "\n".join(_abridged(block, touched))
    if not block.rows:
        header = "  ".join(block.qubits)
        return f"  {header}\n  {NO_ROWS.center(len(header))}".rstrip()
    lines = [("", block.qubits), *map(split_sign, block.rows)]
    return "\n".join(_line(sign, cells, block.qubits) for sign, cells in lines)


def _line(sign: str, cells: Sequence[str], header: Sequence[str]) -> str:
    aligned = (cell.center(len(name)) for cell, name in zip(cells, header, strict=True))
    return f"{sign:2}{'  '.join(aligned)}".rstrip()


def _abridged(block: Block, touched: Collection[str]) -> list[str]:
    """Too wide for columns, so each row is a product without its Is. Touched rows come first."""
    header = f"  {_elide(runs(block.qubits))} ({len(block.qubits):,} qubits)"
    columns = [index for index, name in enumerate(block.qubits) if name in touched]
    rows = sorted(map(split_sign, block.rows), key=lambda r: all(r[1][i] == "I" for i in columns))
    lines = [f"{sign:2}{_product(letters, block.qubits)}" for sign, letters in rows[:_MOST_ROWS]]
    if hidden := len(rows) - len(lines):
        lines.append(f"  … and {hidden:,} more")
    return [header, *(lines or [f"  {NO_ROWS}"])]


def _product(letters: str, names: Sequence[str]) -> str:
    pairs = zip(letters, names, strict=True)
    return _elide([f"{letter}({name})" for letter, name in pairs if letter != "I"])


def _elide(words: Sequence[str]) -> str:
    return " ".join(words if len(words) <= _MOST_FACTORS else [*words[: _MOST_FACTORS - 1], "…"])

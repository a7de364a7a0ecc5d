"""How gates and procedures are called, built-in ones and the file's own."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from qil.front.outline import Extent, Outline, Symbol, SymbolKind
from qil.gates import Gate, Library, library, qil_gate
from qil.ide.cursor import Argument, Cursor
from qil.program import Language
from qil.source import Source

CALLABLE = (SymbolKind.GATE, SymbolKind.PROCEDURE)

_INCLUDE = re.compile(r"""include\s*["']([^"'\r\n]*)["']""")


@dataclass(frozen=True)
class Signature:
    label: str
    parameters: tuple[Extent, ...]
    """Where each lies in the label."""
    doc: str = ""

    def parameter_at(self, argument: Argument) -> int | None:
        """Parameters in the label's parentheses, and those after them, are counted apart."""
        closing = self.label.rfind(")")
        group = [
            index
            for index, (start, _) in enumerate(self.parameters)
            if (start > closing) == argument.is_operand
        ]
        return group[argument.position] if 0 <= argument.position < len(group) else None


def built_in_gates(source: Source, language: Language) -> Mapping[str, Gate]:
    if language is Language.QIL:
        return library(Library.QIL)
    gates = dict(library(Library.OPENQASM))
    included = set(_INCLUDE.findall(source.text))
    for offered in Library:
        if offered.value in included:
            gates |= library(offered)
    return gates


def built_in_gate(name: str, source: Source, language: Language) -> Gate | None:
    return (
        qil_gate(name) if language is Language.QIL else built_in_gates(source, language).get(name)
    )


def gate_signature(gate: Gate, language: Language) -> Signature:
    parameters = (*gate.angles, *gate.qubits)
    if language is Language.QIL:
        label = f"{gate.name}({', '.join(parameters)})"
    else:
        angles = f"({', '.join(gate.angles)})" if gate.angles else ""
        label = f"{gate.name}{angles} {', '.join(gate.qubits)}".rstrip()
    return Signature(label, tuple(_extents(label, gate.name, parameters)), gate.doc)


def symbol_signature(symbol: Symbol) -> Signature:
    return Signature(symbol.detail, tuple(_extents(symbol.detail, symbol.name, symbol.parameters)))


def signature_of(name: str, cursor: Cursor, outline: Outline) -> Signature | None:
    """A file's own definition hides a built-in gate."""
    for symbol in outline.symbols:
        if symbol.name == name and symbol.kind in CALLABLE:
            return symbol_signature(symbol)
    gate = built_in_gate(name, cursor.source, cursor.language)
    return gate_signature(gate, cursor.language) if gate else None


def signature_help(cursor: Cursor, outline: Outline) -> tuple[Signature, int | None] | None:
    """The innermost known call around the cursor, and the parameter being written."""
    for argument in cursor.arguments():
        if signature := signature_of(argument.callee, cursor, outline):
            return signature, signature.parameter_at(argument)
    return None


def _extents(label: str, name: str, parameters: tuple[str, ...]) -> Iterator[Extent]:
    """Each parameter is looked for after the one before, as `a` is also part of `gate`."""
    named = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", label)
    end = named.end() if named else 0
    for parameter in parameters:
        if (start := label.find(parameter, end)) >= 0:
            end = start + len(parameter)
            yield start, end

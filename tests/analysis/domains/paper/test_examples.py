"""The paper's worked examples. `// c: {q0: Z} {q1 q2}` is a file's final state in domain c."""

import re
from pathlib import Path

import pytest

from qil.document import Document, Domain, Options

EXPECTATIONS = [
    pytest.param(path, Domain(domain), state, id=f"{path.stem}-{domain}")
    for path in sorted((Path(__file__).parent / "examples").glob("*.qil"))
    for domain, state in re.findall(r"^// (\w+): (.*)$", path.read_text("utf-8"), re.MULTILINE)
]


def span(rows):
    """Every product of some L-rows, so that arrays compare up to row operations."""
    if list(rows) == ["I"]:
        return "I"
    products = {0}
    for row in rows:
        if "♥" not in row:
            vector = int(row.translate(str.maketrans("IXZY", "0123")), 4)
            products |= {vector ^ other for other in products}
    return products


@pytest.mark.parametrize(("path", "domain", "state"), EXPECTATIONS)
def test_final_state(path, domain, state):
    expected = [
        (tuple(qubits.split()), span(rows.split()))
        for qubits, rows in re.findall(r"\{([^:}]*):?([^}]*)\}", state)
    ]
    final = Document(Options(domain=domain)).update(path.read_text("utf-8")).final()
    assert [(block.qubits, span(block.rows)) for block in final.blocks] == expected

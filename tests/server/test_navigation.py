import pytest

from tests.server.programs import QASM

PROGRAM = """\
qubit p, r[2]
proc mark(p, q) do
  CX(p, q)
od
mark(p, r[0])
"""
PROGRAM_QASM = QASM + "qubit d;\ngate mark(θ) a, b {\n  crz(θ) a, b;\n}\n"


def lines(places):
    return [place["range"]["start"]["line"] + 1 for place in places]


def test_definition_and_references_respect_scopes(open_file):
    inner = open_file(PROGRAM.replace("CX(p", "CX(‸p"))
    assert lines([inner.request("definition")]) == [2]
    assert lines(inner.request("references", context={"includeDeclaration": True})) == [2, 3]
    outer = open_file(PROGRAM.replace("mark(p, r", "mark(p‸, r"))
    assert lines([outer.request("definition")]) == [1]
    assert lines(outer.request("references", context={"includeDeclaration": False})) == [5]


def test_references_include_directives(open_file):
    buffer = open_file(QASM + "qubit ‸d;\n// qil: input d\nh d;\n")
    assert lines(buffer.request("references", context={"includeDeclaration": False})) == [4, 5]


def test_a_built_in_gate_has_no_definition(open_file):
    assert open_file("qubit a\n‸H(a)").request("definition") is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PROGRAM, {"p": [], "r": [], "mark": ["p", "q"]}),
        (PROGRAM_QASM, {"d": [], "mark": ["θ", "a", "b"]}),
    ],
)
def test_symbols_nest_in_their_definition(open_file, text, expected):
    symbols = open_file(text).request("documentSymbol")
    assert {s["name"]: [child["name"] for child in s["children"]] for s in symbols} == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PROGRAM, [(1, 2, None)]),
        (PROGRAM_QASM + "/* one\n   two */\n", [(3, 4, None), (6, 7, "comment")]),
    ],
)
def test_blocks_and_comments_fold(open_file, text, expected):
    folds = open_file(text).request("foldingRange")
    assert sorted((f["startLine"], f["endLine"], f.get("kind")) for f in folds) == expected


@pytest.mark.parametrize(
    ("text", "own", "partners"),
    [
        ("qubit a, b, c\nH(a); CX(a, b); X(c)\nZ(‸a)", {"a"}, {"b"}),
        ("qubit a, b, c\nH(‸a); CX(a, b)", {"a"}, set()),
        ("qubit a, b, c\nH(a); CX(a, b)\ndiscard(‸b)", {"b"}, {"a"}),
        ("H(0); CX(q_0, 1); X(2); Z(‸q1)", {"1", "q1"}, {"0", "q_0"}),
        ("input x\nancilla a do CX(x, ‸a); CX(x, a) od", {"a"}, {"x"}),
        ("qubit p, q\nH(p); CX(p, q)\nproc f(p) do Z(‸p) od\nf(q)", {"p"}, set()),
        (QASM + "qubit[3] q;\nh q[0]; x q[1]; cx ‸q[0], q[2];", {"q[0]"}, {"q", "q[2]"}),
    ],
)
def test_a_qubit_highlights_its_partners(open_file, text, own, partners):
    buffer = open_file(text)
    highlights = buffer.request("documentHighlight")
    assert {buffer.text_of(h["range"]) for h in highlights if h["kind"] == 1} == own
    assert {buffer.text_of(h["range"]) for h in highlights if h["kind"] == 3} == partners

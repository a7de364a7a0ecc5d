import pytest

from tests.server.programs import BELL, BELL_QASM, QASM
from tests.support.lsp import Client


@pytest.mark.parametrize(
    ("text", "entangler", "discard"),
    [(BELL, "CX(a, b)", "discard(b)"), (BELL_QASM, "cx a, b;", "reset b;")],
)
def test_a_warning_names_the_partner_and_goes_once_undone(open_file, text, entangler, discard):
    buffer = open_file(text)
    [warning] = buffer.diagnostics()
    assert (warning["code"], warning["severity"]) == ("entangled-discard", 2)
    assert buffer.text_of(warning["range"]).rstrip(";") == discard.rstrip(";")
    assert "`a`" in warning["message"].splitlines()[0]
    assert "\nnote: " in warning["message"]
    assert "\nhelp: " in warning["message"]
    cause = warning["relatedInformation"][0]["location"]
    assert cause["uri"] == buffer.uri
    assert buffer.text_of(cause["range"]).rstrip(";") == entangler.rstrip(";")

    buffer.replace(discard, f"{entangler}\n{discard}")
    assert buffer.diagnostics() == []


def test_a_half_typed_statement_costs_only_itself(open_file):
    buffer = open_file("qubit a, b, c\nH(c\nH(a)\nCX(a, ‸b)\ndiscard(b)\n")
    error, warning = buffer.diagnostics()
    assert (error["code"], error["range"]["start"]["line"]) == ("syntax-error", 1)
    assert warning["code"].endswith("entangled-discard")
    assert "{a b}" in buffer.hover()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_positions_are_in_the_negotiated_encoding(encoding):
    with Client(encoding=encoding) as client:
        assert client.capabilities["positionEncoding"] == encoding
        text = QASM + "qubit d; qubit θ; // \f \u2028\nh d; cx d, θ; /* 😀 */ reset θ;"
        buffer = client.open("untitled:1", text, "qasm")
        [warning] = buffer.diagnostics()
        assert buffer.text_of(warning["range"]).rstrip(";") == "reset θ"
        buffer.replace("reset", "cx d, θ; reset")
        assert buffer.diagnostics() == []


@pytest.mark.parametrize(
    ("uri", "language", "text"),
    [
        ("untitled:Untitled-1", "qil", BELL),
        ("untitled:Untitled-2", "openqasm", BELL_QASM),
        ("untitled:Untitled-3", "plaintext", BELL_QASM),
        ("file:///nowhere/a%20b.QASM", "qsharp", BELL_QASM),
    ],
)
def test_the_language_comes_from_the_name_the_id_or_the_text(client, uri, language, text):
    buffer = client.open(uri, text, language)
    assert buffer.codes() == ["entangled-discard"]
    buffer.close()


def test_a_whole_text_can_replace_the_old_one(client, open_file):
    buffer = open_file("qubit a")
    buffer.version = 7
    document = {"uri": buffer.uri, "version": 7}
    client.notify(
        "textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": BELL}]}
    )
    assert buffer.codes() == ["entangled-discard"]


def test_closing_clears_the_diagnostics(client, open_file):
    buffer = open_file(BELL)
    assert buffer.diagnostics()
    buffer.close()
    last = client.expect("textDocument/publishDiagnostics", lambda sent: sent["uri"] == buffer.uri)
    assert last["diagnostics"] == []
    assert buffer.hover() is None

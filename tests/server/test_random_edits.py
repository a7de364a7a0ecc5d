"""After any edits, a document answers exactly as a fresh copy of its text does.

Set QIL_EDIT_RUNS for a longer search.
"""

import json
import os
from itertools import count

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from tests.server.programs import QASM
from tests.support.lsp import Client

PROGRAMS = {
    "qil": """\
input x, y
qubit r[2], θ // 😀
proc mark(p, q) do
  ancilla a do
    CCX(p, q, a); Z(a); CCX(p, q, a)
  od
od
repeat 2 do mark(x, y) od
H(θ); CX(θ, r[0]); T(θ)
if r[1] then skip else X(r[0]) fi
while x do H(x) od
discard(θ)
assert zero(r)
""",
    "qasm": QASM
    + """\
qubit[3] q; qubit θ; bit c; /* 😀 */ h θ;
// qil: input q
gate pair a, b { h a; cx a, b; }
def drop(qubit a) {
  reset a;
}
pair q[0], θ;
for int i in [0:1] { ccx q[0], q[1], q[2]; }
c = measure q[1];
if (c) { x θ; }
drop(θ);
// qil: assert separable(q[2])
""",
}
ODD = ["😀", "é", "\u2028", "\f", "\x85", "\u00a0", "\r\n", "\r", "\n", "", " ", ";", "//", "/*"]
SHARE = st.floats(0, 1)
NUMBERS = count()


def between_characters(text, offset):
    """LSP has no position inside a CRLF."""
    return offset - (text[max(0, offset - 1) : offset + 1] == "\r\n")


class Editing(RuleBasedStateMachine):
    def __init__(self, client):
        super().__init__()
        self.client = client
        self.buffer = None

    @initialize(
        language=st.sampled_from(sorted(PROGRAMS)),
        line_end=st.sampled_from(["\n", "\r\n", "\r"]),
        lenses=st.sampled_from(["all", "changes"]),
    )
    def start(self, language, line_end, lenses):
        self.client.configure(lenses=lenses)
        self.language = language
        self.buffer = self.open(PROGRAMS[language].replace("\n", line_end))
        self.history = [self.buffer.text]

    def open(self, text):
        return self.client.open(f"untitled:{next(NUMBERS)}", text, self.language)

    def change(self, *edits):
        """Each edit is a share of the way through the text, a length to delete, and new text."""
        text, placed = self.buffer.text, []
        for share, length, new in edits:
            start = between_characters(text, int(share * len(text)))
            end = between_characters(text, min(len(text), start + length))
            placed.append((start, end, new))
            text = text[:start] + new + text[end:]
        self.buffer.edit(*placed)
        self.history.append(text)

    @rule(edits=st.lists(st.tuples(SHARE, st.integers(0, 3), st.sampled_from(ODD)), max_size=4))
    def type_oddly(self, edits):
        self.change(*edits)

    @rule(share=SHARE, length=st.integers(1, 60))
    def delete(self, share, length):
        self.change((share, length, ""))

    @rule(origin=SHARE, length=st.integers(1, 60), share=SHARE)
    def paste(self, origin, length, share):
        program = PROGRAMS[self.language]
        self.change((share, 0, program[int(origin * len(program)) :][:length]))

    @rule(data=st.data(), keystrokes=st.booleans())
    def add_line(self, data, keystrokes):
        """Keystrokes follow each other with no wait, so most of their analyses are cancelled."""
        line = data.draw(st.sampled_from(PROGRAMS[self.language].splitlines(keepends=True)))
        text = self.buffer.text
        offset = text.rfind("\n", 0, int(data.draw(SHARE) * len(text))) + 1
        for part in line if keystrokes else [line]:
            self.buffer.edit((offset, offset, part))
            offset += len(part)
        self.history.append(self.buffer.text)

    @rule(data=st.data())
    def undo(self, data):
        self.buffer.edit((0, len(self.buffer.text), data.draw(st.sampled_from(self.history))))

    @invariant()
    def equals_a_fresh_open(self):
        fresh = self.open(self.buffer.text)
        assert observed(self.buffer) == observed(fresh)
        fresh.close()

    def teardown(self):
        if self.buffer:
            self.buffer.close()
        self.client.inbox.clear()


def observed(buffer):
    diagnostics = buffer.diagnostics()
    assert "internal-error" not in [diagnostic["code"] for diagnostic in diagnostics]
    offsets = [between_characters(buffer.text, at) for at in range(0, len(buffer.text), 23)]
    return {
        "diagnostics": json.dumps(diagnostics).replace(buffer.uri, "here"),
        "hovers": [buffer.request("hover", position=buffer.position(at)) for at in offsets],
        "lenses": buffer.lenses(),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_random_edits(encoding):
    budget = settings(
        max_examples=int(os.environ.get("QIL_EDIT_RUNS", 5)),
        stateful_step_count=8,
        derandomize=True,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    with Client(encoding=encoding) as client:
        run_state_machine_as_test(lambda: Editing(client), settings=budget)

"""What simulation may and may not conclude."""

import pytest

from qil import analyze

QASM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def verdicts(text, language="qil", **options):
    return [check.verdict for check in analyze(text, language, **options).checks]


def test_a_loop_with_infinitely_many_states_is_proved():
    text = """
        qubit c, a, b
        H(c)
        while c do RY(0.3, a); RY(0.3, b); CZ(a, b); CZ(a, b); H(c) od
        CX(a, b); RY(0.7, a); CX(b, a); CX(b, a); RY(-0.7, a); CX(a, b)
        discard(b)
    """
    assert verdicts(text) == ["safe"]


def test_a_fault_after_many_iterations_is_not_missed():
    text = "qubit c, a, b\nH(c)\nwhile c do RY(1e-8, a); H(c) od\nCX(a, b)\ndiscard(b)"
    assert verdicts(text) != ["safe"]


@pytest.mark.parametrize(("angle", "verdict"), [("1e-4", "unsafe"), ("1e-7", "unknown")])
def test_faint_entanglement_is_never_safe(angle, verdict):
    assert verdicts(f"qubit a, b\nRY({angle}, a); CX(a, b)\ndiscard(b)") == [verdict]


def test_a_fault_that_needs_an_entangled_input():
    (diagnostic,) = analyze("input x, y\ndiscard(x)").diagnostics
    assert "(|00⟩ + |11⟩)/√2" in diagnostic.notes[0]


def test_a_check_that_no_run_reaches_is_not_unsafe():
    text = "qubit c, a, b\nRY(0.4, c); RY(-0.4, c)\nwhile c do skip od\nH(a); CX(a, b); discard(b)"
    assert verdicts(text) == ["safe"]


def test_an_unmodelled_condition_proves_no_fault():
    text = QASM + "extern f() -> bit;\nqubit a; qubit b; h a;\nif (f()) cx a, b;\nreset b;"
    assert verdicts(text, "qasm") == ["unknown"]


def test_a_mixed_qubit_proves_no_fault():
    result = analyze("mixed m\nqubit a, b\nH(a); CX(a, b); CX(m, b)\ndiscard(a)")
    assert [check.verdict for check in result.checks] == ["unknown"]
    assert "`mixed`" in result.diagnostics[0].notes[0]


def test_inputs_declared_apart_and_named_together():
    text = QASM + "qubit[2] d;\nqubit[1] anc;\ncx d[0], anc[0];"
    assert verdicts(text, "qasm", inputs=["d[1]", "anc"], discards=["d[1]"]) == ["unsafe"]
    early = analyze(QASM + "// qil: input q0, q1\nqubit q0;\nqubit q1;", "qasm")
    assert [block.qubits for block in early.blocks] == [("q0", "q1")]

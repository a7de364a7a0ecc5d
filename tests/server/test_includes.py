from tests.server.programs import QASM

MAIN = QASM + 'include "lib.inc";\nqubit a; qubit b;\nh a;\n‸link a, b;\nreset b;\n'
ENTANGLING = "gate link p, q { cx p, q; }\n"
HARMLESS = "gate link p, q { x q; }\n"


def test_an_open_buffer_counts_instead_of_the_disk(open_file, tmp_path):
    (tmp_path / "lib.inc").write_text(HARMLESS)
    main = open_file(MAIN)
    assert main.codes() == []
    library = open_file(ENTANGLING, "lib.inc")
    assert main.codes() == ["entangled-discard"]
    library.replace("cx p, q;", "cx p, q; cx p, q;")
    assert main.codes() == []
    library.replace("cx p, q; ", "")
    assert main.codes() == ["entangled-discard"]
    library.close()
    assert main.codes() == []


def test_a_change_on_disk_is_noticed_without_the_editor_saying_so(open_file, tmp_path):
    main = open_file(MAIN)
    assert "invalid-program" in main.codes()
    (tmp_path / "draft").write_text(ENTANGLING)
    (tmp_path / "draft").rename(tmp_path / "lib.inc")
    assert main.codes() == ["entangled-discard"]


def test_a_finding_links_into_the_included_file(open_file, tmp_path):
    (tmp_path / "lib.inc").write_text("\n\ndef drop(qubit q) { reset q; }\n")
    main = open_file(QASM + 'include "lib.inc";\nqubit a; qubit b;\nh a; cx a, b;\ndrop(b);\n')
    [warning] = main.diagnostics()
    places = [related["location"] for related in warning["relatedInformation"]]
    lines = {place["uri"]: place["range"]["start"]["line"] for place in places}
    assert lines[(tmp_path / "lib.inc").as_uri()] == 2


def test_definition_leads_into_the_included_file(open_file, tmp_path):
    library = open_file("// 😀\n" + ENTANGLING, "lib.inc")
    definition = open_file(MAIN).request("definition")
    assert definition["uri"] == library.uri
    assert library.text_of(definition["range"]) == "link"


def test_buffers_that_include_each_other_get_an_error(open_file):
    open_file(QASM + 'include "b.qasm";\n', "a.qasm")
    assert "invalid-program" in open_file('include "a.qasm";\n', "b.qasm").codes()

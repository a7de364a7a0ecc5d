"""Runs every program in this folder. To add a regression test, add a file."""

from pathlib import Path

import pytest

from qil.document import Domain
from tests.support import cases


@pytest.mark.parametrize("domain", Domain)
@pytest.mark.parametrize("path", cases.files(Path(__file__).parent), ids=lambda path: path.name)
def test_case(path, domain):
    analysis = cases.analyse(path, domain)
    assert cases.mismatches(analysis, allow_unknown=domain is not Domain.FULL) == []


def test_wrong_and_unmarked_findings_are_reported(tmp_path):
    path = tmp_path / "case.qil"
    path.write_text("qubit a, b\ninit(a) // expect: unsafe\nH(typo)\nH(b) // expect: error\n")
    assert cases.mismatches(cases.analyse(path, Domain.E), allow_unknown=True) == [
        "line 2: missing unsafe",
        "line 4: missing error",
        "line 2: surplus safe",
        "line 3: surplus error",
    ]

import ast
from pathlib import Path

import qil


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


def test_the_analysis_knows_nothing_of_lsp():
    files = Path(qil.__file__).parent.rglob("*.py")
    imported = {package for file in files for package in imported_packages(file)}
    assert "lark" in imported
    assert not imported & {"lsprotocol", "pygls", "qil_server"}

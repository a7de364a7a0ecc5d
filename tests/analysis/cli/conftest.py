import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from qil.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Makes files in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    for name in ("FORCE_COLOR", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)

    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def bell(write):
    return write("bell.qil", "qubit a, b\nH(a)\nCX(a, b)\ndiscard(a)\n")


@pytest.fixture
def qil(write, capsys, monkeypatch):
    """Runs the command in this process."""

    def run(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return Result(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run

import subprocess
import sys

import pytest

import qil
from tests.support.lsp import SERVER, TIMEOUT, Client, RequestError


def test_version():
    printed = subprocess.check_output([*SERVER, "--version"], text=True)
    assert printed == f"qil-lsp {qil.__version__}\n"


def test_shutdown_then_exit_succeeds():
    with Client() as client:
        assert client.request("shutdown") is None
        with pytest.raises(RequestError, match="shut down"):
            client.request("shutdown")
        client.notify("exit")
        assert client.process.wait(TIMEOUT) == 0


def test_the_server_exits_quietly_when_stdin_closes(capfd):
    with Client() as client:
        client.open("untitled:1", "H(0)\n" * 50_000, "qil")
        client.process.stdin.close()
        assert client.process.wait(TIMEOUT) == 1
    assert capfd.readouterr().err == ""


def test_the_server_exits_when_its_editor_dies():
    with (
        subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as editor,
        Client(process_id=editor.pid) as client,
    ):
        assert client.open("untitled:1", "H(0)", "qil").codes() == []
        editor.kill()
        assert client.process.wait(TIMEOUT) == 1

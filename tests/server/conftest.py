from itertools import count

import pytest

from tests.support.lsp import Client


@pytest.fixture(scope="package")
def shared_client():
    with Client() as client:
        yield client


@pytest.fixture
def client(shared_client):
    """The one server that most tests share, with its settings at their defaults."""
    shared_client.configure(domain=None)
    return shared_client


@pytest.fixture
def open_file(client, tmp_path):
    """Opens a text under a name, or under a fresh one that suits its language."""
    buffers, numbers = [], count()

    def open_(text, name=None):
        name = name or f"{next(numbers)}.{'qasm' if 'OPENQASM' in text else 'qil'}"
        buffers.append(client.open((tmp_path / name).as_uri(), text))
        return buffers[-1]

    yield open_
    for buffer in buffers:
        buffer.close()

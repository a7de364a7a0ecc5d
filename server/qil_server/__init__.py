"""The language server: it translates between LSP and `qil`, and holds no analysis of its own."""

import argparse
from collections.abc import Sequence

from qil import __version__


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="qil-lsp", description="The language server for QIL and OpenQASM."
    )
    parser.add_argument("--version", action="version", version=f"qil-lsp {__version__}")
    parser.add_argument("--stdio", action="store_true", help="talk over stdio, as it always does")
    parser.parse_args(arguments)

    from qil_server.features import create_server
    from qil_server.process import serve

    serve(create_server())

"""The server as a process: its streams, its interpreter's settings, and its end."""

import gc
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from typing import BinaryIO, NoReturn

import psutil
from pygls.lsp.server import LanguageServer

from qil_server.protocol import Protocol


def serve(server: LanguageServer) -> NoReturn:
    """Talk over stdio until the client says `exit` or goes away."""
    logging.getLogger("pygls").setLevel(logging.CRITICAL)  # the server reports faults itself
    threading.stack_size(64 * 2**20)  # macOS gives a thread too little for deeply nested programs
    sys.setswitchinterval(0.001)  # the longest that an analysis can keep the event loop waiting
    # Reading a file builds many objects and no cycles, so frequent collections only add pauses.
    gc.freeze()
    gc.set_threshold(20_000)
    with suppress(OSError):
        server.start_io(stdout=_reserve_stdout())
    # A normal exit would wait for the threads that are reading or analysing.
    os._exit(0 if isinstance(server.protocol, Protocol) and server.protocol.is_shut_down else 1)


def _reserve_stdout() -> BinaryIO:
    """Send whatever a library prints to stderr, where it cannot corrupt a message."""
    reserved = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return reserved


def exit_with(pid: int) -> None:
    """End this process when another ends, even if something still holds stdin open."""
    try:
        client = psutil.Process(pid)
    except (psutil.Error, ValueError):
        return  # the client runs where we cannot see it, as outside our container

    def watch() -> None:
        while _is_alive(client):
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)

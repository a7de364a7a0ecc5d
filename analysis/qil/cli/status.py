"""How a command ends."""

import sys
from enum import IntEnum


class Status(IntEnum):
    CLEAN = 0
    FINDINGS = 1
    FAILED = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


class CommandError(Exception):
    """A reason, fit to show as it is, why the command cannot do what was asked."""


def describe(error: Exception) -> str:
    """One line on a failure. Under `python -X dev`, a fault of our own is raised instead."""
    if isinstance(error, CommandError):
        return str(error)
    if isinstance(error, OSError):
        reason = error.strerror or str(error)
        return reason[:1].lower() + reason[1:]
    if isinstance(error, MemoryError):
        return "out of memory"
    if sys.flags.dev_mode:
        raise error
    return f"internal error ({type(error).__name__}: {error}); please report it with this input"

"""The progress notice of a long analysis."""

from pathlib import PurePosixPath
from urllib.parse import unquote
from uuid import uuid4

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.progress import Progress

from qil_server.revision import Revision

QUIET_SECONDS = 0.3
"""How long an analysis runs before it is shown, and between two reports."""


async def show_progress(progress: Progress, revision: Revision) -> None:
    if await revision.settles_within(QUIET_SECONDS):
        return
    token = str(uuid4())
    try:
        await progress.create_async(token)
    except JsonRpcException:
        return
    title = f"Analysing {PurePosixPath(unquote(revision.uri)).name}"
    progress.begin(token, types.WorkDoneProgressBegin(title=title, percentage=_percent(revision)))
    while not await revision.settles_within(QUIET_SECONDS):
        progress.report(token, types.WorkDoneProgressReport(percentage=_percent(revision)))
    progress.end(token, types.WorkDoneProgressEnd())


def _percent(revision: Revision) -> int:
    return min(100, int(100 * revision.share_done))

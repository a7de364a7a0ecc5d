"""How a file's statements nest, read from their places. They are numbered by where they end."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import groupby

from qil.document import Analysis
from qil.ir import Statement

_COMMENT = re.compile(r"(?://|#)[^\r\n]*|/\*.*?\*/", re.DOTALL)
_OPENER = re.compile(r" ?(?:\bdo\b|\bthen\b|\{).*")
_OTHER_BRANCH = re.compile(r"\b(?:else|case|default)\b")
_CLOSER = re.compile(r"(?:\bod|\bfi)$")


class Structure:
    def __init__(self, analysis: Analysis) -> None:
        self.statements = analysis.statements()
        self._program = analysis.program
        self._text = analysis.source.text

    def heading(self, index: int) -> str:
        """A statement on one line. A block's column is its end, and says so."""
        statement = self.statements[index]
        text = " ".join(statement.text.split()).removesuffix(";")
        first = bisect_right(self.statements, statement.start, key=lambda inner: inner.end)
        if first >= index:
            return text
        closer = _CLOSER.search(text)
        opening = self._opening(statement.start, range(first, index))
        return f"{closer[0] if closer else 'end'} · {opening}"

    def starts_afresh(self, index: int) -> bool:
        """Whether control cannot pass to a statement from the one written before it."""
        if index == 0:
            return False
        if self._definition_around(index - 1) is not self._definition_around(index):
            return True
        between = self._text[self.statements[index - 1].end : self.statements[index].start]
        return _OTHER_BRANCH.search(_COMMENT.sub("", between)) is not None

    def top_level_blocks(self) -> Iterator[tuple[int, int, str]]:
        """The first and the last statement of each block or definition, and how it opens."""
        for top, members in groupby(range(len(self.statements)), key=self._top_level):
            if top is None:
                continue
            indices = list(members)
            start = self._program.locate(top.span).start
            if self.statements[indices[0]].start > start:
                yield (
                    indices[0],
                    indices[-1],
                    self._opening(start, range(indices[0], indices[-1] + 1)),
                )

    def _opening(self, start: int, inside: range) -> str:
        starts = (self.statements[index].start for index in inside)
        body = min(offset for offset in starts if offset > start)
        return _OPENER.sub("", " ".join(_COMMENT.sub("", self._text[start:body]).split()))

    def _top_level(self, index: int) -> Statement | None:
        tops, locate = self._program.statements, self._program.locate
        at = bisect_left(tops, self.statements[index].end, key=lambda top: locate(top.span).end)
        return tops[at] if at < len(tops) else None

    def _definition_around(self, index: int) -> Statement | None:
        """A definition does nothing where it stands, yet holds statements that run elsewhere."""
        top = self._top_level(index)
        if top is None or top.ops:
            return None
        return top if self._program.locate(top.span).start < self.statements[index].start else None

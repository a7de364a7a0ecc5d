"""Text for an editor, in a form that can be shown with or without Markdown."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_MARKED = re.compile(r"(`+) ?(?P<code>.+?) ?\1(?!`)|\*\*(?P<strong>.+?)\*\*")


class Listing(NamedTuple):
    """Lines to show as they are, in a fixed-width font."""

    text: str


class Rule:
    """A line between two subjects."""


Part = str | Listing | Rule
"""A string is a paragraph of Markdown, in which anything that the user wrote goes in `code`."""


def code(text: str) -> str:
    """A code span that no character of the text can break out of."""
    text = " ".join(text.split())
    fence = _fence(text, 1)
    return f"{fence} {text} {fence}" if "`" in text else f"{fence}{text}{fence}"


def render(parts: Iterable[Part], *, markdown: bool) -> str:
    return "\n\n".join(filter(None, map(_markdown if markdown else _plain, parts)))


def _markdown(part: Part) -> str:
    if isinstance(part, Listing):
        fence = _fence(part.text, 3)
        return f"{fence}text\n{part.text}\n{fence}"
    return "---" if isinstance(part, Rule) else part


def _plain(part: Part) -> str:
    if isinstance(part, Listing):
        return part.text
    return "" if isinstance(part, Rule) else _MARKED.sub(_unmarked, part)


def _unmarked(match: re.Match[str]) -> str:
    return match["code"] or _plain(match["strong"])


def _fence(text: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])

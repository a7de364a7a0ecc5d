"""SARIF 2.1.0, which code-scanning services read, made from the entries of the JSON format."""

from pathlib import Path
from urllib.parse import quote

from qil import __version__
from qil.findings import Code
from qil.serialize import Json

_LEVELS = {"error": "error", "warning": "warning", "information": "note"}

_RULES = {
    Code.ENTANGLED_DISCARD: "A qubit is discarded while it is entangled with others.",
    Code.MAYBE_ENTANGLED_DISCARD: "A discarded qubit could not be proved unentangled.",
    Code.DIRTY_ANCILLA: "An ancilla is not provably back in the zero state at its block's end.",
    Code.ASSERTION_FAILED: "An assertion is false in some run.",
    Code.ASSERTION_UNPROVED: "An assertion could be neither proved nor refuted.",
    Code.SYNTAX_ERROR: "A statement cannot be parsed.",
    Code.INVALID_PROGRAM: "A statement parses, but has no meaning.",
    Code.USE_AFTER_DISCARD: "A qubit is used after it was discarded.",
    Code.LIMIT_EXCEEDED: "The program is past one of the limits on size.",
    Code.UNSUPPORTED: "Valid code is only approximated.",
}


def sarif_log(entries: list[Json], failures: list[str]) -> Json:
    rules = [
        {
            "id": code.value,
            "shortDescription": {"text": _RULES[code]},
            "defaultConfiguration": {"level": _LEVELS[code.severity]},
        }
        for code in Code
    ]
    invocation = {
        "executionSuccessful": not failures,
        "toolExecutionNotifications": [
            {"level": "error", "message": _message(failure)} for failure in failures
        ],
    }
    run = {
        "tool": {"driver": {"name": "qil", "version": __version__, "rules": rules}},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(diagnostic, entry["path"])
            for entry in entries
            for diagnostic in entry["diagnostics"]
        ],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return {"$schema": schema, "version": "2.1.0", "runs": [run]}


def _result(diagnostic: Json, path: str) -> Json:
    lines = [diagnostic["message"], *(f"note: {note}" for note in diagnostic["notes"])]
    if diagnostic["help"]:
        lines.append(f"help: {diagnostic['help']}")
    return {
        "ruleId": diagnostic["code"],
        "level": _LEVELS[diagnostic["severity"]],
        "message": _message("\n".join(lines)),
        "locations": [_location(path, diagnostic)],
        "relatedLocations": [
            {"id": index, "message": _message(place["message"]), **_location(place["path"], place)}
            for index, place in enumerate(diagnostic["related"])
        ],
    }


def _message(text: str) -> Json:
    """SARIF reads `[text](target)` as a link, so break the one place where that could arise."""
    return {"text": text.replace("](", "] (")}


def _location(path: str, extent: Json) -> Json:
    region = {
        "startLine": extent["line"],
        "startColumn": extent["column"],
        "endLine": extent["end_line"],
        "endColumn": extent["end_column"],
    }
    return {"physicalLocation": {"artifactLocation": {"uri": _uri(path)}, "region": region}}


def _uri(path: str) -> str:
    """Relative to the working folder where it can be, which is what services match files by."""
    file = Path(path)
    if file.is_relative_to(Path.cwd()):
        file = file.relative_to(Path.cwd())
    return file.as_uri() if file.is_absolute() else quote(file.as_posix(), errors="surrogateescape")

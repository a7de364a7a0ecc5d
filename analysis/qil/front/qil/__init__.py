"""The front end for QIL.

`scanner` cuts the text into pieces, `syntax` parses each with `qil.lark`, and `blocks` nests them.
`lowering` walks the result in an `environment`, leaving each kind of statement to `declarations`,
`operations`, `control` or `procedures`.
"""

from collections.abc import Sequence

from qil.front.incremental import Dialect, IncrementalFrontEnd
from qil.front.qil.keywords import KEYWORDS
from qil.front.qil.lowering import QilLowering
from qil.front.qil.scanner import COMMENTS, scan
from qil.front.qil.survey import survey
from qil.front.qil.symbols import outline
from qil.program import FrontEnd, Reader

__all__ = ["KEYWORDS", "front_end", "outline"]


def front_end(read: Reader, inputs: Sequence[str] = (), discards: Sequence[str] = ()) -> FrontEnd:
    dialect = Dialect(
        scan,
        COMMENTS,
        lambda layout: QilLowering(survey(layout), inputs, discards),
        lookahead=0,
        mode=survey,
    )
    return IncrementalFrontEnd(dialect, read)

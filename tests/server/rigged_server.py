"""The real server, with an analysis that misbehaves on cue, and a count of what it holds on to."""

import gc
import time

from qil.document import Analysis, Document
from qil_server.features import create_server
from qil_server.process import serve

real_update, real_state_after = Document.update, Analysis.state_after


def update(self, text, progress):
    if "// crash analysis" in text:
        raise ZeroDivisionError("on cue")
    if "// print" in text:
        print("noise", flush=True)
    while "// never finish" in text:
        progress(0.5)
        time.sleep(0.002)
    return real_update(self, text, progress)


def state_after(self, statement, **options):
    if "// crash states" in self.source.text:
        raise ZeroDivisionError("on cue")
    return real_state_after(self, statement, **options)


def count_objects(_):
    gc.collect()
    return len(gc.get_objects())


if __name__ == "__main__":
    Document.update, Analysis.state_after = update, state_after
    server = create_server()
    server.feature("test/objects")(count_objects)
    serve(server)

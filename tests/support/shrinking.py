"""Makes a failing random program as small as deleting statements can."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from tests.support import programs as ast


def shrink(program: ast.Program, fails: Callable[[ast.Program], bool]) -> ast.Program:
    """`fails` must say no to an invalid program, as a deletion may make one."""
    tried = 0
    while tried < len(candidates := list(_smaller_programs(program))):
        if fails(candidates[tried]):
            program, tried = candidates[tried], max(0, tried - 1)
        else:
            tried += 1
    smaller = next(filter(fails, _smaller_programs(program)), None)
    return shrink(smaller, fails) if smaller else program


def _smaller_programs(program: ast.Program) -> Iterator[ast.Program]:
    for body in _smaller_bodies(program.body):
        yield replace(program, body=body)
    bodies = program.body + tuple(s for proc in program.procs for s in proc.body)
    called = {s.name for s in ast.walk(bodies) if isinstance(s, ast.Call)}
    for at, proc in enumerate(program.procs):
        before, after = program.procs[:at], program.procs[at + 1 :]
        if proc.name not in called:
            yield replace(program, procs=before + after)
        for body in _smaller_bodies(proc.body):
            yield replace(program, procs=(*before, replace(proc, body=body), *after))


def _smaller_bodies(body: ast.Body) -> Iterator[ast.Body]:
    for at, statement in enumerate(body):
        before, after = body[:at], body[at + 1 :]
        yield before + after
        for part in ("body", "otherwise"):
            if inner := getattr(statement, part, ()):
                jumps = any(isinstance(nested, ast.Jump) for nested in ast.walk(inner))
                if not (jumps or isinstance(statement, ast.Ancilla)):
                    yield before + inner + after
                for smaller in _smaller_bodies(inner):
                    yield (*before, replace(statement, **{part: smaller}), *after)

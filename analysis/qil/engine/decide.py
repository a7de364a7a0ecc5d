"""Reaches a verdict on every check. A costly method runs only if cheaper ones leave checks open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

from qil.budget import Budget
from qil.domains.base import State
from qil.domains.full import FullState
from qil.engine.trace import Doubt, Trace, shared_prefix
from qil.findings import Verdict
from qil.ir import Allocate, Start, Statement, Verify, While, walk
from qil.options import Domain
from qil.simulation.explorer import Obstacle, Witness
from qil.simulation.search import Results, search

Progress = Callable[[float], None]


@dataclass(frozen=True, slots=True)
class Failure:
    """A check that is not proved."""

    doubt: Doubt
    partners: frozenset[int]
    """Over all visits; empty if only |0⟩ is in doubt."""
    witness: Witness | None = None
    obstacle: Obstacle | None = None
    mixed: bool = False

    @property
    def verdict(self) -> Verdict:
        return Verdict.UNSAFE if self.witness else Verdict.UNKNOWN


def _paper_state(domain: Domain) -> State:
    from qil.domains.paper import BasisState, ExtendedState, StabilizerState

    return {Domain.A: BasisState, Domain.C: StabilizerState, Domain.E: ExtendedState}[domain]()


class Decider:
    """Keeps each method's work between the versions of one file."""

    def __init__(self, domain: Domain, budget: Budget) -> None:
        self._domain, self._budget = domain, budget
        initial = FullState(budget) if domain is Domain.FULL else _paper_state(domain)
        self.trace = Trace(initial, budget.loop_work)
        """The pass whose states the user sees."""
        self._rows = Trace(FullState(budget, path_sum=False), budget.loop_work)
        self._paper: Trace | None = None
        self._searched: tuple[Sequence[Statement], list[Verify], Results] | None = None

    def decide(self, statements: Sequence[Statement], progress: Progress) -> dict[Verify, Failure]:
        self.trace = self.trace.resumed(statements)
        if self._domain is not Domain.FULL:
            return _failures(self.trace.doubts(progress))
        self._rows = self._rows.resumed(statements)
        if not self._rows.doubts(lambda share: progress(0.3 * share), first=True):
            return {}
        failures = _failures(self.trace.doubts(lambda share: progress(0.3 + 0.5 * share)))
        if not failures:
            return failures
        relevant = statements[: max(each.doubt.statement for each in failures.values()) + 1]
        if self._budget.simulation:
            failures = self._simulate(relevant, failures, lambda: progress(0.85))
        if any(not failure.witness for failure in failures.values()) and _suits_paper(relevant):
            failures = self._ask_paper(statements, failures, lambda _: progress(0.95))
        return failures

    def _simulate(
        self,
        statements: Sequence[Statement],
        failures: dict[Verify, Failure],
        pulse: Callable[[], None],
    ) -> dict[Verify, Failure]:
        old, targets, results = self._searched or ((), [], Results())
        if not shared_prefix(old, statements) == len(old) == len(statements) or targets != [
            *failures
        ]:
            ops = chain.from_iterable(statement.ops for statement in statements)
            hints = {op: failure.doubt.hints for op, failure in failures.items()}
            separable = {op for op, failure in failures.items() if not failure.partners}
            results = search(ops, hints, separable, self._budget, pulse)
            self._searched = statements, [*failures], results
        return {
            op: Failure(
                failure.doubt,
                frozenset() if op in results.separable else failure.partners,
                results.witnesses.get(op),
                results.obstacles.get(op),
                op in results.mixed,
            )
            for op, failure in failures.items()
            if not results.is_safe(op)
        }

    def _ask_paper(
        self, statements: Sequence[Statement], failures: dict[Verify, Failure], progress: Progress
    ) -> dict[Verify, Failure]:
        trace = self._paper or Trace(_paper_state(Domain.E), Budget().loop_work)
        self._paper = trace.resumed(statements)
        doubted = {op for doubt in self._paper.doubts(progress) for op in doubt.ops}
        return {op: failure for op, failure in failures.items() if failure.witness or op in doubted}


def _suits_paper(statements: Sequence[Statement]) -> bool:
    """E^Q can do better in two ways: it follows a loop's cycle, and picks a mixed qubit's basis."""
    return any(
        isinstance(op, While) or (isinstance(op, Allocate) and op.start is Start.MIXED)
        for statement in statements
        for op in walk(statement.ops)
    )


def _failures(doubts: Sequence[Doubt]) -> dict[Verify, Failure]:
    failures: dict[Verify, Failure] = {}
    for doubt in doubts:
        for op in doubt.ops:
            earlier = failures.get(op) or Failure(doubt, frozenset())
            failures[op] = Failure(earlier.doubt, earlier.partners | doubt.partners)
    return failures

"""Judge every verdict, block and row on random programs against an independent simulator.

    python -m benchmarks.soundness --count 20000 --domains a c e
    python -m benchmarks.soundness --count 50000 --domains full --modes normal unsimulated tiny

Exits with 1 if any claim is false, or if `full` loses what `e` proves.
"""

import argparse
import os
import sys
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

# Matrices this small only lose by threads. numpy reads this when it is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.tables import print_table
from qil.document import Domain
from qil.findings import Verdict
from tests.support.generator import random_program
from tests.support.oracle import Oracle
from tests.support.programs import Program
from tests.support.shrinking import shrink
from tests.support.soundness import MODES, Trial, budget, lost, trial

PROBLEMS = ("false", "lost", "unconfirmed", "unknown")


class Setting(NamedTuple):
    domain: Domain
    mode: str = "normal"

    def __str__(self) -> str:
        return self.domain if self.mode == "normal" else f"{self.domain}, {self.mode}"


class Outcome(NamedTuple):
    verdicts: Counter
    problems: dict[str, list[str]]
    has_mixed: bool


def judge(oracle: Oracle, seed: int, setting: Setting, states: bool) -> Outcome:
    limits = budget(setting.mode, seed)
    try:
        result = trial(oracle, states=states, domain=setting.domain, budget=limits)
    except Exception:
        result = Trial({}, [f"crash\n{traceback.format_exc(limit=-3)}"])
    missed = lost(oracle, result, limits) if setting.domain is Domain.FULL else []
    undecided = [line for line, verdict in result.verdicts.items() if verdict is Verdict.UNKNOWN]
    problems = {
        "false": result.faults,
        "lost": [f"line {line}: `e` proves it" for line in missed],
        "unconfirmed": [f"line {line}: unconfirmed `unsafe`" for line in result.unconfirmed],
        "unknown": [f"line {line}: `unknown`" for line in undecided],
    }
    return Outcome(Counter(result.verdicts.values()), problems, oracle.program.has_mixed)


def judge_seed(seed: int, settings: list[Setting], states: bool) -> list[Outcome]:
    oracle = Oracle(random_program(seed))
    return [judge(oracle, seed, setting, states) for setting in settings]


def show(seed: int, setting: Setting, problem: str, states: bool) -> None:
    """Print the smallest program that still has a problem, and begins to have it the same way."""

    def reports(program: Program) -> list[str]:
        return judge(Oracle(program), seed, setting, states).problems[problem]

    def kind(found: list[str]) -> tuple[bool, ...]:
        return tuple(word in found[0] for word in ("crash", "valid program")) if found else ()

    program = random_program(seed)
    original = kind(reports(program))
    program = shrink(program, lambda smaller: kind(reports(smaller)) == original)
    print(f"\n== seed {seed}, {setting}: {problem}", *reports(program)[:3], sep="\n")
    for number, line in enumerate(Oracle(program).text.splitlines(), start=1):
        print(f"{number:3} | {line}", flush=True)


def share_decided(verdicts: Counter) -> str:
    return f"{1 - verdicts[Verdict.UNKNOWN] / verdicts.total():.2%}" if verdicts else "-"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    option = parser.add_argument
    option("--count", type=int, default=1000)
    option("--seed", type=int, default=0, help="of the first program; the others follow it")
    option("--domains", nargs="+", type=Domain, choices=list(Domain), default=list(Domain))
    option("--modes", nargs="+", choices=MODES, default=["normal"], help="the budgets of `full`")
    option("--verdicts-only", action="store_true", help="leave blocks and rows unjudged")
    option("--show", nargs="*", choices=PROBLEMS, default=PROBLEMS[:2], help="what to print")
    option("--examples", type=int, default=3, help="how many programs to print for each")
    option("--jobs", type=int, default=1)
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    settings = [
        Setting(domain, mode)
        for domain in arguments.domains
        for mode in (arguments.modes if domain is Domain.FULL else ["normal"])
    ]
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    states = not arguments.verdicts_only
    verdicts, pure, programs = (defaultdict(Counter) for _ in range(3))
    with ProcessPoolExecutor(arguments.jobs) as pool:
        work = partial(judge_seed, settings=settings, states=states)
        for seed, outcomes in zip(seeds, pool.map(work, seeds, chunksize=20), strict=True):
            for setting, outcome in zip(settings, outcomes, strict=True):
                verdicts[setting] += outcome.verdicts
                if not outcome.has_mixed:
                    pure[setting] += outcome.verdicts
                for problem in filter(outcome.problems.get, PROBLEMS):
                    programs[setting][problem] += 1
                    if (
                        problem in arguments.show
                        and programs[setting][problem] <= arguments.examples
                    ):
                        show(seed, setting, problem, states)
    print(f"\n{arguments.count:,} programs from seed {arguments.seed}\n")
    print_table(
        ["Domain", "Checks", "safe", "unsafe", "Decided", "Without `mixed`", *PROBLEMS[:3]],
        [
            [
                setting,
                verdicts[setting].total(),
                *(verdicts[setting][verdict] for verdict in (Verdict.SAFE, Verdict.UNSAFE)),
                *(share_decided(counts[setting]) for counts in (verdicts, pure)),
                *(programs[setting][problem] for problem in PROBLEMS[:3]),
            ]
            for setting in settings
        ],
    )
    return any(counts["false"] or counts["lost"] for counts in programs.values())


if __name__ == "__main__":
    sys.exit(main())

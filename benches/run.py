#!/usr/bin/env python3
"""Runs lor and its peers on a suite, case by case under one time limit, and stops at a wrong verdict."""

from __future__ import annotations

import argparse
import shlex
import signal
import sys
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

import results
import solvers
from measure import Supervisor
from report import write_report
from results import Result
from solvers import PEERS, Solver
from suite import Case, read_suite

EXAMPLES = """examples:
  run.py SUITE --csv out.csv --parallel 2
  run.py SUITE --csv out.csv --config 'lor-ic=--engine lor-ic --jobs 1' --config 'two=--jobs 2' --peers none
  run.py SUITE --csv out.csv --off all --peers none --cases 'timer_*'
"""
RELEASE_BUILD = Path(__file__).resolve().parent.parent / "target" / "release" / "lor"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suite", type=Path, help="a folder with cases.csv")
    add(
        "--csv",
        type=Path,
        required=True,
        help="append results here; the table and the plot go beside it",
    )
    add(
        "--timeout",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="for each run (default: 10)",
    )
    add(
        "--parallel",
        type=int,
        default=1,
        metavar="N",
        help="one-core processes at a time; others run alone",
    )
    add(
        "--lor",
        default=str(RELEASE_BUILD),
        metavar="PROGRAM",
        help="default: the release build",
    )
    add(
        "--config",
        action="append",
        metavar="NAME=FLAGS",
        help="flags of lor check, or none (default: lor=--jobs 1)",
    )
    add(
        "--off",
        metavar="TECHNIQUES",
        help="also run the first config with each off: a list with commas, or all",
    )
    add(
        "--aiger",
        action="store_true",
        help="give lor the AIGER file, and not the BTOR2 one",
    )
    add(
        "--peers",
        metavar="NAMES",
        help=f"from {','.join(PEERS)}, or none (default: those on the PATH)",
    )
    add(
        "--cases",
        action="append",
        default=[],
        metavar="GLOB",
        help="only the cases that match; may be repeated",
    )
    add(
        "--cases-from",
        type=Path,
        metavar="FILE",
        help="the same, with one name or glob on each line",
    )
    add(
        "--resume",
        action="store_true",
        help="skip the runs that the CSV file already has",
    )
    arguments = parser.parse_args()
    if not 0 < arguments.timeout < float("inf") or arguments.parallel < 1:
        parser.error("--timeout and --parallel must be positive")
    if arguments.csv.suffix in (".md", ".svg"):
        parser.error("the table and the plot would overwrite the --csv file")
    return arguments


def lor_solvers(arguments: argparse.Namespace) -> list[Solver]:
    if arguments.config == ["none"]:
        return []
    program = solvers.find(arguments.lor)
    if not program:
        raise ValueError(f"{arguments.lor} is not a program: run `cargo build --release`, or give --lor")
    configs = []
    for config in arguments.config or ["lor=--jobs 1"]:
        name, equals, flags = config.partition("=")
        if not name or not equals:
            raise ValueError(f"--config {config}: expected NAME=FLAGS")
        configs.append((name, shlex.split(flags)))
    if arguments.off:
        known = solvers.techniques(program)
        first, words = configs[0]
        for technique in known if arguments.off == "all" else arguments.off.split(","):
            if technique not in known:
                raise ValueError(f"--off {technique}: expected one of {', '.join(known)}")
            configs.append((f"{first} --off {technique}", [*words, "--off", technique]))
    return [solvers.lor(name, program, words, arguments.aiger) for name, words in configs]


def peer_solvers(names: str | None) -> list[Solver]:
    if names is None:
        return [solver for solver in map(solvers.peer, PEERS) if solver]
    chosen = []
    for name in [] if names == "none" else names.split(","):
        solver = solvers.peer(name) if name in PEERS else None
        if not solver:
            raise ValueError(f"--peers {name}: expected one of {', '.join(PEERS)} that is on the PATH")
        chosen.append(solver)
    return chosen


def plan(arguments: argparse.Namespace) -> list[tuple[Case, Solver]]:
    """Every solver on one case before any on the next, so that a change of load hits all alike."""
    listed = arguments.cases_from.read_text(encoding="utf-8-sig").split() if arguments.cases_from else []
    if arguments.cases_from and not listed:
        raise ValueError(f"{arguments.cases_from}: no case is listed")
    cases = read_suite(arguments.suite, arguments.cases + listed)
    chosen = lor_solvers(arguments) + peer_solvers(arguments.peers)
    if not chosen or len({solver.name for solver in chosen}) < len(chosen):
        raise ValueError("there must be a solver, and no two with one name")
    arguments.csv.touch()
    earlier = results.read(arguments.csv)
    done = {result.key for result in earlier if arguments.resume and not result.wrong}
    runs = [(case, solver) for case in cases for solver in chosen if solver.model(case)]
    return [
        (case, it) for case, it in runs if (case.suite, case.name, it.name, arguments.timeout) not in done
    ]


def run_one(supervisor: Supervisor, case: Case, solver: Solver, limit: float) -> Result | None:
    model = solver.model(case)
    run = supervisor.measure(solver.command(model), model.parent, limit) if model else None
    if not run:
        return None
    answer = "TIMEOUT" if run.exit_code is None else solver.answer(run.exit_code, run.output)
    if answer == "ERROR":
        print(
            f"{solver.name} on {case.name}: {run.output.strip()[-400:]}",
            file=sys.stderr,
        )
    return Result(
        case.suite,
        case.name,
        solver.name,
        case.expected,
        answer,
        limit,
        run.wall,
        run.cpu,
        run.memory_mib,
    )


def record(result: Result | None, path: Path) -> None:
    if result:
        results.append(path, result)
        print(
            f"{result.answer:7} {result.wall:6.2f} s  {result.case}  {result.solver}",
            file=sys.stderr,
        )
        if result.wrong:
            sys.exit(f"WRONG VERDICT: {result.solver} says {result.answer} on {result.case}")


def run_all(runs: list[tuple[Case, Solver]], limit: float, slots: int, path: Path) -> None:
    supervisor = Supervisor()
    # For each run under way, the slots that it takes.
    running: dict[Future[Result | None], int] = {}

    def wait_for(free: int) -> None:
        while slots - sum(running.values()) < free:
            for finished in wait(running, return_when=FIRST_COMPLETED).done:
                del running[finished]
                record(finished.result(), path)

    with ThreadPoolExecutor(slots) as pool:
        try:
            for case, solver in runs:
                needed = 1 if solver.one_core else slots
                wait_for(needed)
                running[pool.submit(run_one, supervisor, case, solver, limit)] = needed
            for free in range(1, slots + 1):
                wait_for(free)
        finally:
            supervisor.close()


def main() -> None:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run_all(plan(arguments), arguments.timeout, arguments.parallel, arguments.csv)
        print(write_report(arguments.csv), end="")
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(f"interrupted: {arguments.csv} has the finished runs, and --resume goes on from there")


if __name__ == "__main__":
    main()

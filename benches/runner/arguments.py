"""The command line of `benches/run`."""

import shlex
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from generator.options import add_options, chosen_parameters

from .suites import SUITES, Files, Row


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        description="Prints the benchmark table. With no suite, --lines or --program, runs every suite.",
        epilog="Arguments after -- go to the compiler of --program. THREADPROOF names the binary to measure.",
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    add_options(parser, lines_required=False)
    parser.add_argument("--program", nargs="+", metavar=("NAME", "FILE"), help="time these C files")
    parser.add_argument(
        "--eva", action="store_true", help="also run Eva on --program, or on the one-thread form of --lines"
    )
    parser.add_argument("--jobs", type=int, help="for the rows that do not set it")
    parser.add_argument("--timeout", type=int, metavar="SECONDS", help="for each run of either analyzer")
    parser.add_argument(
        "--check", type=shlex.split, default=[], metavar="OPTIONS", help="as in --check='--precision fast'"
    )
    parser.add_argument("--causes", action="store_true", help="also count the false alarms by construct")
    return parser


def _own_rows(parser: ArgumentParser, options: Namespace, clang_arguments: list[str]) -> list[Row]:
    rows = []
    if options.lines is not None:
        parameters = chosen_parameters(parser, options)
        name = f"{options.lines}-lines"
        if not parameters.one_thread:
            rows.append(Row(name, parameters))
        if parameters.one_thread or options.eva:
            rows.append(Row(f"{name}-one-thread", replace(parameters, one_thread=True), with_eva=options.eva))
    elif any(
        getattr(options, name) != parser.get_default(name) for name in ("threads", "mutexes", "seed", "one_thread")
    ):
        parser.error("--threads, --mutexes, --seed and --one-thread need --lines")
    if options.program:
        name, *files = options.program
        if not files:
            parser.error("--program needs a name, and then C files")
        rows.append(Row(name, Files([Path(file) for file in files], clang_arguments), with_eva=options.eva))
    elif clang_arguments:
        parser.error("arguments after -- need --program")
    if options.eva and not rows:
        parser.error("--eva needs --lines or --program; the suite is named `eva`")
    return rows


def parse(arguments: list[str]) -> tuple[Namespace, list[Row]]:
    parser = _parser()
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:split])
    own_rows = _own_rows(parser, options, arguments[split + 1 :])
    for name in options.suites:
        if name not in SUITES:
            parser.error(f"there is no suite `{name}`; choose from {', '.join(SUITES)}")
    rows = [row for name in options.suites or ([] if own_rows else SUITES) for row in SUITES[name]] + own_rows
    return options, [replace(row, jobs=row.jobs or options.jobs) for row in rows]

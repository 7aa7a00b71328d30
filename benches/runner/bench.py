"""Measures one row."""

import re
from dataclasses import dataclass
from pathlib import Path

from generator.parameters import Parameters

from . import threadproof
from .eva import EvaRun, run_eva
from .process import WORK, note
from .programs import generated_program, named_program
from .score import Score, score
from .suites import Row
from .threadproof import Analysis


@dataclass(frozen=True)
class Result:
    name: str
    lines: int
    analysis: Analysis
    score: Score | None
    eva: EvaRun | None


@dataclass(frozen=True)
class Bench:
    binary: Path
    cflags: list[str]
    check_options: list[str]
    timeout: int | None

    def _options(self, row: Row) -> list[str]:
        options = list(self.check_options)
        if isinstance(row.program, Parameters) and not any(option.startswith("--scheduler") for option in options):
            # The program is for one processor, which POSIX calls do not show.
            options += ["--scheduler", "priority"]
        if row.jobs is not None:
            options += ["--jobs", str(row.jobs)]
        if self.timeout is not None:
            options += ["--timeout", str(self.timeout)]
        return options

    def run(self, row: Row) -> Result:
        folder = WORK / "runs" / re.sub(r"[^\w-]", "_", row.name)
        folder.mkdir(parents=True, exist_ok=True)
        if isinstance(row.program, Parameters):
            program = generated_program(row.program, self.cflags)
        else:
            program = named_program(row.program.sources, row.program.clang_arguments, self.cflags, folder / "bitcode")
        note(f"{row.name}: running threadproof; its report and log go to {folder}")
        analysis = threadproof.check(self.binary, program.bitcode, self._options(row), folder)
        scored = None if program.planted is None else score(analysis.findings, program.planted, program.sources)
        eva = None
        if row.with_eva:
            note(f"{row.name}: running Eva")
            eva = run_eva(program, self.timeout, folder)
        return Result(row.name, program.lines, analysis, scored, eva)

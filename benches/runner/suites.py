"""The rows of the table, by suite."""

from dataclasses import dataclass, field
from pathlib import Path

from generator.parameters import Parameters

from .process import ROOT


@dataclass(frozen=True)
class Files:
    sources: list[Path]
    clang_arguments: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Row:
    name: str
    program: Parameters | Files
    jobs: int | None = None
    with_eva: bool = False


SMALL: int = 17_000
MEDIUM: int = 170_000
LARGE: int = 1_700_000

SUITES: dict[str, list[Row]] = {
    "small": [Row("small", Files([ROOT / "benches" / "small.c"]))],
    "eva": [Row("eva", Parameters(10_000, one_thread=True), with_eva=True)],
    "sizes": [Row(f"size-{lines}", Parameters(lines)) for lines in (SMALL, MEDIUM, LARGE)],
    "threads": [Row("threads-15", Parameters(SMALL, threads=15)), Row("threads-150", Parameters(MEDIUM, threads=150))],
    "mutexes": [Row("mutexes-14", Parameters(SMALL, mutexes=14)), Row("mutexes-140", Parameters(MEDIUM, mutexes=140))],
    "jobs": [Row(f"jobs-{jobs}", Parameters(LARGE), jobs=jobs) for jobs in (1, 2)],
}

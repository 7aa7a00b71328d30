"""Finds threadproof, times one `check`, and reads its report."""

import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .process import ROOT, BenchmarkError, Usage, measure, output_of

PHASES: tuple[str, ...] = ("load", "lower", "analyse", "races", "report")
PHASE_LINE: re.Pattern[str] = re.compile(r'phase name="?(\w+)"? seconds=([0-9.e+-]+)')
EXITS_WITH_REPORT: tuple[int, ...] = (0, 1, 3)


@dataclass(frozen=True)
class Place:
    file: Path
    line: int
    function: str


@dataclass(frozen=True)
class Finding:
    rule: str
    place: Place
    related: tuple[Place, ...]


@dataclass(frozen=True)
class Analysis:
    usage: Usage
    phases: dict[str, float]
    complete: bool
    rounds: int
    partitions: int
    precision: str
    findings: list[Finding]


def find_binary() -> Path:
    if name := os.environ.get("THREADPROOF"):
        if path := shutil.which(name):
            return Path(path)
        raise BenchmarkError(f"THREADPROOF is {name}, which is not a program; correct or unset it")
    if subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=False).returncode != 0:
        raise BenchmarkError("cargo build --release failed")
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "threadproof"


def cflags(binary: Path) -> list[str]:
    return shlex.split(output_of([binary, "cflags"]))


def _place(data: dict[str, Any] | None) -> Place:
    data = data or {}
    return Place(Path(data.get("file") or ""), data.get("line") or 0, data.get("function") or "")


def _finding(data: dict[str, Any]) -> Finding:
    others = [other["place"] for other in data["related"]]
    if data["rule"] == "deadlock":
        # All locking goes through one wrapper, so an acquisition is known by the wrapper's caller.
        others += [step for trace in data["traces"] for step in trace["steps"][-2:]]
    return Finding(data["rule"], _place(data["place"]), tuple(map(_place, others)))


def check(binary: Path, bitcode: list[Path], options: list[str], folder: Path) -> Analysis:
    """Leaves the report and the log in `folder`."""
    report_file, log = folder / "report.json", folder / "threadproof.log"
    report_file.unlink(missing_ok=True)
    usage = measure([binary, "check", "-v", "--format", "json", "--output", report_file, *options, *bitcode], log)
    messages = log.read_text(errors="replace")
    if usage.exit_code not in EXITS_WITH_REPORT or not report_file.exists():
        raise BenchmarkError(f"threadproof ended with code {usage.exit_code} and no report:\n{messages[-2000:]}")
    phases: dict[str, float] = {}
    for name, seconds in PHASE_LINE.findall(messages):
        phases[name] = phases.get(name, 0.0) + float(seconds)
    report = json.loads(report_file.read_text())
    verdict = report["verdict"]
    findings = [_finding(finding) for finding in report["findings"]]
    precision = verdict.get("precision") or "-"
    return Analysis(usage, phases, report["complete"], verdict["rounds"], verdict["partitions"], precision, findings)

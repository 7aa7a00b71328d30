"""Runs other programs, and measures them."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

ROOT: Path = Path(__file__).resolve().parents[2]
WORK: Path = ROOT / "target" / "bench"


class BenchmarkError(Exception):
    """A failure whose message is for the user."""


@dataclass(frozen=True)
class Usage:
    exit_code: int
    seconds: float
    # The resident size of the largest process, among the command and the children that it waited for.
    peak_bytes: int
    timed_out: bool


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def output_of(command: Command, folder: Path | None = None) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if result.returncode != 0:
        raise BenchmarkError(f"{command[0]} ended with code {result.returncode}:\n{result.stderr[-4000:]}")
    return result.stdout


def measure(command: Command, log: Path, timeout: float | None = None) -> Usage:
    with log.open("wb") as stream:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=stream, stderr=stream, env=os.environ | {"NO_COLOR": "1"})
        alarm = threading.Timer(timeout or threading.TIMEOUT_MAX, child.kill)
        alarm.start()
        try:
            _, status, resources = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            alarm.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    timed_out = timeout is not None and seconds >= timeout
    return Usage(child.returncode, seconds, resources.ru_maxrss * 1024, timed_out)

"""What decides a generated program."""

from dataclasses import dataclass

FEWEST_LINES: int = 2000
FEWEST_LINES_PER_THREAD: int = 100


@dataclass(frozen=True)
class Parameters:
    lines: int
    threads: int = 15
    mutexes: int = 14
    seed: int = 1
    one_thread: bool = False
    planted: bool = True

    def __post_init__(self) -> None:
        if self.threads < 2 or self.mutexes < 2:
            raise ValueError("a program needs at least 2 threads and 2 mutexes")
        needed = max(FEWEST_LINES, FEWEST_LINES_PER_THREAD * self.threads + 4 * self.mutexes)
        if self.lines < needed:
            raise ValueError(f"{self.threads} threads and {self.mutexes} mutexes need at least {needed} lines")

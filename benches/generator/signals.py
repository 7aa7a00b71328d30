"""The values that connect blocks, with the bounds that hold for them by construction."""

from dataclasses import dataclass, field

# Every derived bound is raised by this factor, which is far more than rounding can add.
ROUNDING: float = 1.01


@dataclass(frozen=True)
class Real:
    """A finite float of magnitude `bound` at most."""

    name: str
    bound: float

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Code:
    """An int32_t in [0, `count`)."""

    name: str
    count: int

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Link:
    """A global that `module` exports to other tasks, guarded by the mutex numbered `lock`."""

    name: str
    module: str
    task: int
    lock: int
    bound: float = 0.0
    count: int = 0


@dataclass
class Network:
    """What the modules generated so far offer to the next. Mutexes nest in the order of their numbers."""

    mutexes: int
    services: int
    channels: list[Link] = field(default_factory=list)
    queues: list[Link] = field(default_factory=list)
    windows: list[Link] = field(default_factory=list)
    # For each task, the globals that only it touches, with the modules that declare them.
    outputs: dict[int, list[tuple[str, Real]]] = field(default_factory=dict)

"""One source file of one task, while it is being written."""

from dataclasses import dataclass, field
from random import Random

from . import source
from .signals import Network


@dataclass
class Module:
    name: str
    task: int
    random: Random
    network: Network
    # Code generators keep state either in a structure for each sheet or in plain globals.
    uses_contexts: bool
    imports: set[str] = field(default_factory=set)
    system_headers: set[str] = field(default_factory=set)
    exports: list[str] = field(default_factory=list)
    definitions: list[str] = field(default_factory=list)
    initialization: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    blocks: int = 0

    def size(self) -> int:
        frame = 15
        parts = (self.imports, self.system_headers, self.exports, self.definitions, self.initialization, self.steps)
        return frame + sum(map(len, parts))

    def header(self) -> list[str]:
        entries = [f"void {self.name}_init(void);", f"void {self.name}_step(void);"]
        return source.header(self.name, self.exports + entries)

    def code(self) -> list[str]:
        return [
            *(f"#include <{name}.h>" for name in sorted(self.system_headers)),
            *source.includes(["system", *sorted(self.imports | {self.name})]),
            "",
            *self.definitions,
            *source.function(f"void {self.name}_init(void)", self.initialization),
            *source.function(f"void {self.name}_step(void)", self.steps),
        ]

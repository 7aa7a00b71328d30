"""One function of a module: a diagram of blocks, each wired to the outputs of earlier ones.

In every template and name, `@` stands for a suffix that is unique to the current block.
"""

from typing import TypeVar

from . import source
from .module import Module
from .signals import ROUNDING, Code, Real

Signal = TypeVar("Signal")

# A signal that could outgrow this is limited, so that products stay far from overflow.
LARGEST_BOUND: float = 1e6
SMALLEST_BOUND: float = 1.0


class Sheet:
    def __init__(self, module: Module) -> None:
        self.module = module
        self.random = module.random
        self.network = module.network
        self.name = f"{module.name}_sheet{len(module.steps)}"
        self.body: list[str] = []
        self.fields: list[str] = []
        self.reals: list[Real] = []
        self.codes: list[Code] = []
        self.flags: list[str] = []
        self._mark = ""
        self._suffix = ""

    def begin(self, construct: str) -> None:
        self.module.blocks += 1
        self._suffix = f"_{self.module.name}_{self.module.blocks}"
        self._mark = f"{source.BLOCK_MARK}{construct} */"
        self.body.append(self._mark)

    def unique(self, text: str) -> str:
        return text.replace("@", self._suffix)

    def _fill(self, template: str, values: dict[str, object]) -> list[str]:
        return [self.unique(line) for line in source.fill(template, **values)]

    def emit(self, template: str, **values: object) -> None:
        self.body += self._fill(template, values)

    def define(self, template: str, **values: object) -> None:
        lines = self._fill(template, values)
        has_code = "}" in lines
        self.module.definitions += [self._mark, *lines, ""] if has_code else lines

    def export(self, template: str, **values: object) -> None:
        self.module.exports += self._fill(template, values)

    def initialize(self, template: str, **values: object) -> None:
        self.module.initialization += [self._mark, *self._fill(template, values)]

    def state(self, c_type: str, name: str, length: int = 0) -> str:
        """A variable that starts at zero and lasts from cycle to cycle."""
        declaration = self.unique(f"{c_type} {name}@{f'[{length}]' if length else ''};")
        if self.module.uses_contexts:
            self.fields.append(declaration)
            return self.unique(f"context->{name}@")
        self.module.definitions.append("static " + declaration)
        return self.unique(name + "@")

    def _recent(self, signals: list[Signal]) -> Signal:
        return signals[-1] if self.random.random() < 0.4 else self.random.choice(signals[-6:])

    def real(self) -> Real:
        return self._recent(self.reals)

    def code(self) -> Code:
        return self._recent(self.codes)

    def flag(self) -> str:
        return self._recent(self.flags)

    def bus_channel(self) -> str:
        return f"{self.random.randrange(1, 4096)}u"

    def give_real(self, name: str, bound: float) -> None:
        name = self.unique(name)
        if bound > LARGEST_BOUND:
            bound = self.random.choice([100.0, 500.0, 2000.0])
            self.emit("$y = limit($y, -$bound, $bound);", y=name, bound=bound)
        self.reals.append(Real(name, max(bound * ROUNDING, SMALLEST_BOUND)))

    def give_code(self, name: str, count: int) -> None:
        self.codes.append(Code(self.unique(name), count))

    def give_flag(self, name: str) -> None:
        self.flags.append(self.unique(name))

    def size(self) -> int:
        return len(self.body) + len(self.fields) + 7

    def finish(self) -> None:
        parameter, argument = "void", ""
        if self.fields:
            context = f"Context_{self.name}"
            parameter, argument = f"{context} *context", f"&context_{self.name}"
            structure = ["typedef struct {", *source.indent(self.fields), f"}} {context};"]
            self.module.definitions += [*structure, f"static {context} context_{self.name};", ""]
        self.module.definitions += source.function(f"static void {self.name}({parameter})", self.body)
        self.module.steps.append(f"{self.name}({argument});")

"""The planted errors. Each depends on the bus or on timing, so execution can also go past it."""

from dataclasses import dataclass

from .parameters import Parameters
from .sheet import Sheet
from .source import PLANTED_MARK


@dataclass(frozen=True)
class Error:
    """Code for consecutive tasks, one part each. `$line` is `wrong`, or `right` where errors are left out.

    `$shared` names the globals of this error, `$word` is a fresh bus word, and `$a` and `$b` are mutexes, outer first.
    """

    rule: str
    parts: tuple[str, ...]
    wrong: str
    right: str
    shared: tuple[str, ...] = ()
    needs_threads: bool = False


def _locked(*lines: str) -> str:
    return "\n".join(["os_lock($a);", *lines, "os_unlock($a);"])


ERRORS: list[Error] = [
    Error(
        "division-by-zero",
        ("int32_t teeth@ = (int32_t)($word & 63u);\n$line",),
        "bus_write(1u, (uint32_t)(3600 / teeth@));",
        "bus_write(1u, (uint32_t)(3600 / (teeth@ + 1)));",
    ),
    Error(
        "out-of-bounds",
        ("static uint8_t seen@[12];\nuint32_t port@ = $word & 15u;\n$line",),
        "if (port@ <= 12u) seen@[port@] = 1u;",
        "if (port@ < 12u) seen@[port@] = 1u;",
    ),
    Error(
        "integer-overflow",
        ("int32_t feet@ = (int32_t)($word & 0x1FFFFu);\n$line",),
        "bus_write(1u, (uint32_t)(feet@ * 30480 / 100000));",
        "bus_write(1u, (uint32_t)((int64_t)feet@ * 30480 / 100000));",
    ),
    Error(
        "invalid-shift",
        ("uint32_t bit@ = $word & 63u;\n$line",),
        "bus_write(1u, 1u << bit@);",
        "bus_write(1u, 1u << bit@ / 2u);",
    ),
    Error(
        "invalid-conversion",
        ("float speed@ = (float)($word & 0xFFFu);\n$line",),
        "bus_write(1u, (uint32_t)(int16_t)(speed@ * 8.5f));",
        "bus_write(1u, (uint32_t)(int16_t)(speed@ * 7.5f));",
    ),
    Error(
        "invalid-float",
        ("float load@ = (float)($word & 63u);\n$line",),
        "bus_write(1u, 50.0f / load@ > 2.0f);",
        "bus_write(1u, 50.0f / (load@ + 1.0f) > 2.0f);",
    ),
    Error(
        "uninitialized-read",
        ("int32_t gear@;\nuint32_t lever@ = $word & 7u;\nif (lever@ < 7u) gear@ = (int32_t)lever@;\n$line",),
        "if (gear@ > 3) bus_write(1u, 1u);",
        "if (lever@ < 7u && gear@ > 3) bus_write(1u, 1u);",
    ),
    Error(
        "division-by-zero",
        (_locked("${shared}_rate = (int32_t)($word & 7u);"), _locked("$line")),
        "bus_write(1u, (uint32_t)(1000 / ${shared}_rate));",
        "bus_write(1u, (uint32_t)(1000 / (${shared}_rate + 1)));",
        shared=("int32_t ${shared}_rate = 1",),
    ),
    Error(
        "out-of-bounds",
        (
            _locked("${shared}_first = (int32_t)($word & 7u);"),
            _locked("${shared}_second = ${shared}_first + 1;"),
            _locked("${shared}_third = 2 * ${shared}_second;"),
            _locked("static uint8_t visited@[16];", "$line"),
        ),
        "visited@[${shared}_third] = 1u;",
        "visited@[${shared}_third % 16] = 1u;",
        shared=("int32_t ${shared}_first = 0", "int32_t ${shared}_second = 0", "int32_t ${shared}_third = 0"),
    ),
    Error(
        "null-dereference",
        (_locked("${shared}_source = ($word & 7u) != 0u ? &${shared}_value : NULL;"), _locked("$line")),
        "bus_write(1u, *${shared}_source);",
        "bus_write(1u, ${shared}_source != NULL ? *${shared}_source : 0u);",
        shared=("uint32_t ${shared}_value = 5u", "uint32_t *${shared}_source = &${shared}_value"),
    ),
    Error(
        "data-race",
        (_locked("${shared}_total += $word;"), "$line"),
        "bus_write(1u, ${shared}_total);",
        "os_lock($a); bus_write(1u, ${shared}_total); os_unlock($a);",
        shared=("uint32_t ${shared}_total = 0u",),
        needs_threads=True,
    ),
    Error(
        "data-race",
        (_locked("${shared}_events++;"), "$line"),
        "os_lock($b); ${shared}_events = 0u; os_unlock($b);",
        "os_lock($a); ${shared}_events = 0u; os_unlock($a);",
        shared=("uint32_t ${shared}_events = 0u",),
        needs_threads=True,
    ),
    Error(
        "deadlock",
        (
            "os_lock(&${shared}_x);\nos_lock(&${shared}_y);\nos_unlock(&${shared}_y);\nos_unlock(&${shared}_x);",
            "$line\nos_unlock(&${shared}_x);\nos_unlock(&${shared}_y);",
        ),
        "os_lock(&${shared}_y); os_lock(&${shared}_x);",
        "os_lock(&${shared}_x); os_lock(&${shared}_y);",
        shared=("Lock ${shared}_x", "Lock ${shared}_y"),
        needs_threads=True,
    ),
]


@dataclass(frozen=True)
class Part:
    """One task's part of one instance of an error, whose globals are defined by the module `home`."""

    error: Error
    index: int
    home: str
    instance: int


def plant(sheet: Sheet, part: Part, parameters: Parameters) -> None:
    error = part.error
    outer = part.instance % (parameters.mutexes - 1)
    values = {"shared": f"exchange{part.instance}", "a": f"&lock{outer}", "b": f"&lock{outer + 1}"}
    sheet.begin("planted error")
    sheet.module.imports.add(part.home)
    for definition in error.shared if part.index == 0 else ():
        sheet.export(f"extern {definition.split(' = ')[0]};", **values)
        sheet.define(definition + ";", **values)
        if definition.startswith("Lock "):
            sheet.initialize(f"os_create_lock(&{definition.removeprefix('Lock ')});", **values)
    is_planted = parameters.planted and not (error.needs_threads and parameters.one_thread)
    line = f"{error.wrong} {PLANTED_MARK}{error.rule} */" if is_planted else error.right
    sheet.emit(error.parts[part.index].replace("$line", line), word=f"bus_read({sheet.bus_channel()})", **values)

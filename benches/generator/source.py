"""C text: templates, literals, and the comments by which tools find their way in it."""

import textwrap
from functools import cache
from string import Template

BLOCK_MARK: str = "/* block: "
PLANTED_MARK: str = "/* planted: "


@cache
def _template(text: str) -> Template:
    return Template(textwrap.dedent(text).strip("\n"))


def real(value: float) -> str:
    text = f"{value:.7g}"
    return text + ("f" if "." in text or "e" in text else ".0f")


def fill(template: str, **values: object) -> list[str]:
    """The template's lines, with each `$name` replaced. A Python float becomes a C float."""
    spelled = {name: real(value) if isinstance(value, float) else value for name, value in values.items()}
    return _template(template).substitute(spelled).split("\n")


def indent(lines: list[str]) -> list[str]:
    return ["  " + line if line else line for line in lines]


def function(signature: str, body: list[str]) -> list[str]:
    return [signature + " {", *indent(body), "}", ""]


def header(name: str, lines: list[str]) -> list[str]:
    guard = name.upper() + "_H"
    return [f"#ifndef {guard}", f"#define {guard}", '#include "symbols.h"', *lines, "#endif"]


def includes(names: list[str]) -> list[str]:
    return [f'#include "{name}.h"' for name in names]

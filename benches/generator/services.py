"""Helpers that all tasks share, each a call chain ten deep that ends in a critical section.

Every level takes a code in [0, 255], and returns a float no larger in magnitude than the largest that its session has
been given.
"""

from random import Random

from . import source

DEPTH: int = 10

LEVELS: list[str] = [
    """
    if (session->calls < 1000000) {
      session->calls++;
    }
    return $next(session, value, code);
    """,
    """
    session->history[code & 7] = (int16_t)(code * $small);
    return $next(session, value, (code + $small) % 256);
    """,
    """
    if (code % $small == 0) {
      session->flags |= 1u << (code >> 3);
      return $next(session, -value, code / 2);
    }
    return $next(session, value, code);
    """,
    """
    float result = $next(session, value, code);
    if (result > session->peak) {
      session->peak = result;
    }
    return result;
    """,
    """
    int32_t total = 0;
    for (int32_t i = 0; i < 8; i++) {
      total += session->history[i];
    }
    return $next(session, value, (total + code) & 255);
    """,
    """
    float result = $next(session, median(value, session->last, 0.0f), code);
    session->last = value;
    return result;
    """,
    """
    float result = $next(session, value * $gain, code);
    if ((session->flags & ${small}u) != 0u) {
      result = $next(session, result, 255 - code);
    }
    return result;
    """,
]

LAST_LEVEL: str = """
    os_lock(&lock$lock);
    if (${name}_uses[code / 16] < INT32_MAX) {
      ${name}_uses[code / 16]++;
    }
    bool busy = ${name}_uses[code / 16] % 1024 == 0;
    os_unlock(&lock$lock);
    if (busy) {
      journal_report("$name", session->calls);
    }
    return value;
    """


def _signature(name: str, level: int) -> str:
    return f"float {name}_level{level}(Session *session, float value, int32_t code)"


def service_files(name: str, random: Random, mutexes: int) -> dict[str, list[str]]:
    code = [
        *source.includes(["system", name]),
        "",
        f"static int32_t {name}_uses[16];",
        "",
        source.BLOCK_MARK + "service */",
    ]
    last = source.fill(LAST_LEVEL, name=name, lock=random.randrange(mutexes))
    code += source.function("static " + _signature(name, DEPTH - 1), last)
    for level in reversed(range(DEPTH - 1)):
        body = source.fill(
            random.choice(LEVELS),
            next=f"{name}_level{level + 1}",
            small=random.randint(2, 9),
            gain=round(random.uniform(0.5, 1.0), 2),
        )
        code += source.function(("static " if level else "") + _signature(name, level), body)
    return {f"{name}.c": code, f"{name}.h": source.header(name, [_signature(name, 0) + ";"])}

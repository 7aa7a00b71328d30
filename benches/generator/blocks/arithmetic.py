"""Float blocks without memory."""

from ..sheet import Sheet
from ..source import real


def weighted_sum(sheet: Sheet) -> None:
    terms = [(round(sheet.random.uniform(-1.5, 1.5), 3), sheet.real()) for _ in range(sheet.random.randint(2, 3))]
    sheet.emit("float y@ = $sum;", sum=" + ".join(f"{real(gain)} * {x}" for gain, x in terms))
    sheet.give_real("y@", sum(abs(gain) * x.bound for gain, x in terms))


def product(sheet: Sheet) -> None:
    a, b = sheet.real(), sheet.real()
    sheet.emit("float y@ = $a * $b * 0.01f;", a=a, b=b)
    sheet.give_real("y@", a.bound * b.bound * 0.01)


def protected_division(sheet: Sheet) -> None:
    a, b = sheet.real(), sheet.real()
    sheet.module.system_headers.add("math")
    sheet.emit(
        """
        float y@ = 0.0f;
        if ($test) {
          y@ = $a / $b;
        }
        """,
        a=a,
        b=b,
        test=sheet.random.choice([f"fabsf({b}) > 0.5f", f"{b} > 0.5f || {b} < -0.5f"]),
    )
    sheet.give_real("y@", 2 * a.bound)


def magnitude(sheet: Sheet) -> None:
    a, b = sheet.real(), sheet.real()
    sheet.module.system_headers.add("math")
    sheet.emit("float y@ = sqrtf($a * $a + $b * $b);", a=a, b=b)
    sheet.give_real("y@", a.bound + b.bound)


def rotation(sheet: Sheet) -> None:
    a, b = sheet.real(), sheet.real()
    sheet.module.system_headers.add("math")
    sheet.emit(
        """
        float angle@ = limit($angle, -180.0f, 180.0f) * 0.01745329f;
        float y@ = $a * cosf(angle@) - $b * sinf(angle@);
        """,
        a=a,
        b=b,
        angle=sheet.real(),
    )
    sheet.give_real("y@", a.bound + b.bound)


def limiter(sheet: Sheet) -> None:
    x = sheet.real()
    bound = x.bound * sheet.random.uniform(0.2, 0.8)
    expanded = """
        float y@ = $x;
        if (y@ > $bound) {
          y@ = $bound;
        } else if (y@ < -$bound) {
          y@ = -$bound;
        }
        """
    sheet.emit(sheet.random.choice([expanded, "float y@ = limit($x, -$bound, $bound);"]), x=x, bound=bound)
    sheet.give_real("y@", bound)


def selector(sheet: Sheet) -> None:
    a, b = sheet.real(), sheet.real()
    sheet.emit(
        """
        float y@;
        if ($flag) {
          y@ = $a;
        } else {
          y@ = $b;
        }
        """,
        flag=sheet.flag(),
        a=a,
        b=b,
    )
    sheet.give_real("y@", max(a.bound, b.bound))


def median_voter(sheet: Sheet) -> None:
    a, b, c = sheet.real(), sheet.real(), sheet.real()
    sheet.emit(
        """
        float y@ = median($a, $b, $c);
        bool disagree@ = $a - y@ > $tolerance || y@ - $a > $tolerance;
        """,
        a=a,
        b=b,
        c=c,
        tolerance=a.bound / 10,
    )
    sheet.give_real("y@", max(a.bound, b.bound, c.bound))
    sheet.give_flag("disagree@")


def mean_voter(sheet: Sheet) -> None:
    inputs = [sheet.real() for _ in range(3)]
    sheet.emit("float sum@ = 0.0f;\nint32_t votes@ = 0;")
    for x in inputs:
        sheet.emit("if ($valid) {\n  sum@ += $x;\n  votes@++;\n}", valid=sheet.flag(), x=x)
    sheet.emit("bool usable@ = votes@ > 0;\nfloat y@ = usable@ ? sum@ / (float)votes@ : 0.0f;")
    sheet.give_real("y@", max(x.bound for x in inputs))
    sheet.give_code("votes@", 4)
    sheet.give_flag("usable@")


def service_call(sheet: Sheet) -> None:
    sheet.module.imports.add(service := f"service{sheet.random.randrange(sheet.network.services)}")
    x = sheet.real()
    sheet.emit(
        "float y@ = ${service}_level0(&$session, $x, $code);",
        service=service,
        session=sheet.state("Session", "session"),
        x=x,
        code=sheet.code(),
    )
    sheet.give_real("y@", x.bound)

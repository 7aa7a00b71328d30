"""Float blocks with memory: filters, integrators and delays."""

import math
from functools import cache

from ..sheet import Sheet

Coefficients = tuple[float, float, float, float, float]


def first_order_filter(sheet: Sheet) -> None:
    x = sheet.real()
    pole = sheet.random.choice([0.5, 0.75, 0.8, 0.9, 0.95, 0.99])
    weighted = "float y@ = $valid ? $pole * $last + $gain * $x : $x;"
    incremental = "float y@ = $last + $gain * ($x - $last);"
    sheet.emit(
        sheet.random.choice([weighted, incremental]) + "\n$last = y@;",
        valid=sheet.flag(),
        pole=pole,
        gain=1 - pole,
        x=x,
        last=sheet.state("float", "last"),
    )
    sheet.give_real("y@", x.bound)


@cache
def _biquad(notch: bool, frequency: float, damping: float) -> tuple[Coefficients, float]:
    """A stable filter of static gain 1 by the bilinear transform, and the sum of its impulse response's magnitudes."""
    k = math.tan(math.pi * frequency)
    scale = 1 + 2 * damping * k + k * k
    numerator = (1 + k * k, 2 * (k * k - 1), 1 + k * k) if notch else (k * k, 2 * k * k, k * k)
    b0, b1, b2 = (b / scale for b in numerator)
    a1, a2 = 2 * (1 - k * k) / scale, -(1 - 2 * damping * k + k * k) / scale
    total = y1 = y2 = 0.0
    for forced in [b0, b1, b2, *[0.0] * 2000]:
        y1, y2 = forced + a1 * y1 + a2 * y2, y1
        total += abs(y1)
    return (b0, b1, b2, a1, a2), total


def second_order_filter(sheet: Sheet) -> None:
    x, random = sheet.real(), sheet.random
    design = (random.random() < 0.3, random.choice([0.02, 0.05, 0.1, 0.2]), random.choice([0.3, 0.5, 0.707, 0.9]))
    (b0, b1, b2, a1, a2), gain = _biquad(*design)
    sheet.emit(
        """
        float y@;
        if (!$valid) {
          y@ = $x;
          $x1 = $x;
          $y1 = $x;
        } else {
          y@ = $b0 * $x + $b1 * $x1 + $b2 * $x2 + $a1 * $y1 + $a2 * $y2;
        }
        $x2 = $x1;
        $x1 = $x;
        $y2 = $y1;
        $y1 = y@;
        """,
        valid=sheet.flag(),
        x=x,
        b0=b0,
        b1=b1,
        b2=b2,
        a1=a1,
        a2=a2,
        **{name: sheet.state("float", name) for name in ("x1", "x2", "y1", "y2")},
    )
    # After a reset to r, the output is r plus the response to x - r.
    sheet.give_real("y@", x.bound * (1 + 2 * gain))


def integrator(sheet: Sheet) -> None:
    bound = sheet.random.choice([10.0, 30.0, 250.0])
    sheet.emit(
        """
        if ($enabled) {
          $sum += $period * $x;
        }
        if ($sum > $bound) {
          $sum = $bound;
        }
        if ($sum < -$bound) {
          $sum = -$bound;
        }
        float y@ = $sum;
        """,
        enabled=sheet.flag(),
        sum=sheet.state("float", "sum"),
        x=sheet.real(),
        bound=bound,
        period=sheet.random.choice([0.01, 0.02, 0.04]),
    )
    sheet.give_real("y@", bound)


def rate_limiter(sheet: Sheet) -> None:
    x = sheet.real()
    sheet.emit(
        """
        float y@ = $x;
        float change@ = $x - $last;
        if (change@ > $rate) {
          y@ = $last + $rate;
        } else if (change@ < -$rate) {
          y@ = $last - $rate;
        }
        $last = y@;
        """,
        x=x,
        last=sheet.state("float", "last"),
        rate=x.bound / sheet.random.choice([10, 50, 200]),
    )
    sheet.give_real("y@", x.bound)


def derivative(sheet: Sheet) -> None:
    x = sheet.real()
    sheet.emit("float y@ = ($x - $last) * 25.0f;\n$last = $x;", x=x, last=sheet.state("float", "last"))
    sheet.give_real("y@", 50 * x.bound)


def delay_line(sheet: Sheet) -> None:
    x, length = sheet.real(), sheet.random.choice([3, 5, 12, 50])
    sheet.emit(
        """
        float y@ = $line[$next];
        $line[$next] = $x;
        if (++$next == $length) {
          $next = 0;
        }
        """,
        x=x,
        length=length,
        line=sheet.state("float", "line", length),
        next=sheet.state("int32_t", "next"),
    )
    sheet.give_real("y@", x.bound)


def moving_average(sheet: Sheet) -> None:
    x, length = sheet.real(), sheet.random.choice([4, 8, 20])
    sheet.emit(
        """
        float y@ = $x;
        for (int32_t i = $length - 1; i > 0; i--) {
          $window[i] = $window[i - 1];
          y@ += $window[i];
        }
        $window[0] = $x;
        y@ /= $length.0f;
        """,
        x=x,
        length=length,
        window=sheet.state("float", "window", length),
    )
    sheet.give_real("y@", x.bound)

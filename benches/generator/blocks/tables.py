"""Blocks that look values up in constant tables."""

from ..sheet import Sheet
from ..source import real


def _values(sheet: Sheet, count: int, bound: float) -> str:
    return ", ".join(real(round(sheet.random.uniform(-bound, bound), 2)) for _ in range(count))


def curve(sheet: Sheet) -> None:
    x, count, bound = sheet.real(), sheet.random.randint(4, 12), sheet.random.choice([1.0, 20.0, 300.0])
    points = sorted(sheet.random.sample(range(-50, 51), count))
    sheet.define(
        """
        static const float inputs@[$count] = {$inputs};
        static const float outputs@[$count] = {$outputs};
        static const Curve curve@ = {$count, inputs@, outputs@};
        """,
        count=count,
        inputs=", ".join(real(x.bound * p / 50) for p in points),
        outputs=_values(sheet, count, bound),
    )
    sheet.emit("float y@ = interpolate(&curve@, $x);", x=x)
    sheet.give_real("y@", bound)


def uniform_table(sheet: Sheet) -> None:
    x, cells, bound = sheet.real(), sheet.random.choice([4, 8, 16]), sheet.random.choice([1.0, 20.0, 300.0])
    sheet.define(
        "static const float table@[$size] = {$values};", size=cells + 1, values=_values(sheet, cells + 1, bound)
    )
    sheet.emit(
        """
        float position@ = (limit($x, -$range, $range) + $range) * $scale;
        int32_t cell@ = (int32_t)position@;
        if (cell@ > $last) {
          cell@ = $last;
        }
        float y@ = table@[cell@] + (position@ - (float)cell@) * (table@[cell@ + 1] - table@[cell@]);
        """,
        x=x,
        range=x.bound / 2,
        scale=cells / x.bound,
        last=cells - 1,
    )
    sheet.give_real("y@", bound)
    sheet.give_code("cell@", cells)


def gain_schedule(sheet: Sheet) -> None:
    x, mode = sheet.real(), sheet.code()
    count = min(mode.count, 16)
    sheet.define("static const float gains@[$count] = {$values};", count=count, values=_values(sheet, count, 2.0))
    sheet.emit("float y@ = $x * gains@[$index];", x=x, index=mode if count == mode.count else f"{mode} % {count}")
    sheet.give_real("y@", 2 * x.bound)


def record_search(sheet: Sheet) -> None:
    keys = sheet.random.sample(range(16), sheet.random.randint(3, 8))
    rows = (f'  {{{key}, {sheet.random.randint(1, 60)}, {{"U{key} OK", "U{key} FAULT"}}}},' for key in keys)
    sheet.define(
        """
        static const struct {
          int32_t key;
          int32_t divisor;
          char names[2][12];
        } records@[] = {
        $rows
        };
        """,
        rows="\n".join(rows),
    )
    sheet.emit(
        """
        int32_t row@ = 0;
        int32_t share@ = 0;
        while (row@ < $count && records@[row@].key != $key) {
          row@++;
        }
        if (row@ < $count) {
          share@ = 255 / records@[row@].divisor;
          journal_report(records@[row@].names[$failed ? 1 : 0], share@);
        }
        """,
        count=len(keys),
        key=sheet.code(),
        failed=sheet.flag(),
    )
    sheet.give_code("share@", 256)

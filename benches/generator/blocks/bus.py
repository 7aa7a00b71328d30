"""Blocks through which values enter and leave a sheet."""

import math

from ..sheet import Sheet
from ..signals import Real


def sensor(sheet: Sheet) -> None:
    full_scale = sheet.random.choice([2.0, 45.0, 180.0, 512.0, 4096.0])
    count = sheet.random.choice([4, 8, 16, 256])
    sheet.emit(
        """
        uint32_t word@ = bus_read($channel);
        float y@ = (float)((int32_t)(word@ >> 10 & 0x7FFFFu) - 0x40000) * $resolution;
        int32_t label@ = (int32_t)(word@ & ${mask}u);
        bool valid@ = (word@ >> 29 & 3u) != 0u;
        """,
        channel=sheet.bus_channel(),
        resolution=full_scale / 0x40000,
        mask=count - 1,
    )
    sheet.give_real("y@", full_scale)
    sheet.give_code("label@", count)
    sheet.give_flag("valid@")


def actuator(sheet: Sheet) -> None:
    """Scales a signal to a fixed-point field that has at least twice its range."""
    x = sheet.real()
    full_scale = 2.0 ** math.ceil(math.log2(2 * x.bound))
    c_type, largest = sheet.random.choice([("int16_t", 2**15), ("int32_t", 2**18)])
    sheet.emit(
        """
        $type field@ = ($type)($x * $scale);
        bus_write($channel, ((uint32_t)field@ & 0x7FFFFu) << 10 | ($valid ? 0x60000000u : 0u));
        """,
        type=c_type,
        x=x,
        scale=largest / full_scale,
        channel=sheet.bus_channel(),
        valid=sheet.flag(),
    )


def output(sheet: Sheet) -> None:
    x = sheet.reals[-1]
    sheet.export("extern float out@;")
    sheet.define("float out@;")
    sheet.emit("out@ = $x;", x=x)
    outputs = sheet.network.outputs.setdefault(sheet.module.task, [])
    outputs.append((sheet.module.name, Real(sheet.unique("out@"), x.bound)))


def earlier_output(sheet: Sheet) -> None:
    outputs = sheet.network.outputs.get(sheet.module.task)
    if not outputs:
        return sensor(sheet)
    module, signal = sheet.random.choice(outputs[-40:])
    sheet.module.imports.add(module)
    sheet.emit("float y@ = $x;", x=signal)
    sheet.give_real("y@", signal.bound)

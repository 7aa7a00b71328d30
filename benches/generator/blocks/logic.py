"""Boolean logic, counters and state machines."""

from ..sheet import Sheet


def comparator(sheet: Sheet) -> None:
    x = sheet.real()
    sheet.emit(
        "bool b@ = $x > $threshold $operator $other;",
        x=x,
        threshold=x.bound * sheet.random.uniform(-0.1, 0.1),
        other=sheet.flag(),
        operator=sheet.random.choice(["&&", "||"]),
    )
    sheet.give_flag("b@")


def hysteresis(sheet: Sheet) -> None:
    x = sheet.real()
    sheet.emit(
        """
        if ($x > $threshold) {
          $on = true;
        } else if ($x < -$threshold) {
          $on = false;
        }
        bool b@ = $on;
        """,
        x=x,
        threshold=x.bound / 50,
        on=sheet.state("bool", "on"),
    )
    sheet.give_flag("b@")


def monitor(sheet: Sheet) -> None:
    sheet.emit(
        """
        bool failed@ = confirm(&$counter, $condition, $cycles);
        if (failed@ && !$reported) {
          journal_report("MON@", $code);
        }
        $reported = failed@;
        """,
        counter=sheet.state("int32_t", "counter"),
        reported=sheet.state("bool", "reported"),
        condition=sheet.flag(),
        cycles=sheet.random.randint(2, 12),
        code=sheet.code(),
    )
    sheet.give_flag("failed@")


def duty_cycle(sheet: Sheet) -> None:
    """The active count is bounded only by the elapsed count."""
    sheet.emit(
        """
        if ($elapsed >= $period) {
          $elapsed = 0;
          $active = 0;
        }
        $elapsed++;
        if ($condition) {
          $active++;
        }
        int32_t percent@ = 100 * $active / $elapsed;
        """,
        elapsed=sheet.state("int32_t", "elapsed"),
        active=sheet.state("int32_t", "active"),
        period=sheet.random.choice([50, 1000, 360000]),
        condition=sheet.flag(),
    )
    sheet.give_code("percent@", 101)


def state_machine(sheet: Sheet) -> None:
    count = sheet.random.randint(3, 6)
    state, timer = sheet.state("int32_t", "state"), sheet.state("int32_t", "timer")
    commands = [sheet.real() for _ in range(count)]
    sheet.emit("float y@ = 0.0f;\nswitch ($state) {", state=state)
    for number, command in enumerate(commands):
        sheet.emit(
            """
            case $number:
              y@ = $command;
              if ($event) {
                $state = $next;
                $timer = 0;
              } else if (++$timer > $timeout) {
                $state = $fallback;
                $timer = 0;
              }
              break;
            """,
            number=number,
            command=command,
            event=sheet.flag(),
            state=state,
            timer=timer,
            next=(number + 1) % count,
            timeout=sheet.random.choice([5, 25, 500]),
            fallback=sheet.random.randrange(count),
        )
    sheet.emit("}\nint32_t mode@ = $state;", state=state)
    sheet.give_real("y@", max(command.bound for command in commands))
    sheet.give_code("mode@", count)


def transition_table(sheet: Sheet) -> None:
    count = sheet.random.randint(4, 9)
    rows = ("  {" + ", ".join(str(sheet.random.randrange(count)) for _ in range(4)) + "}," for _ in range(count))
    sheet.define("static const uint8_t transitions@[$count][4] = {\n$rows\n};", count=count, rows="\n".join(rows))
    sheet.emit(
        """
        $state = transitions@[$state][($a ? 2 : 0) + ($b ? 1 : 0)];
        int32_t mode@ = $state;
        """,
        state=sheet.state("uint8_t", "state"),
        a=sheet.flag(),
        b=sheet.flag(),
    )
    sheet.give_code("mode@", count)


def dispatcher(sheet: Sheet) -> None:
    x = sheet.real()
    sheet.define(
        """
        static float follow@(float *held, float input) {
          *held = input;
          return input;
        }
        static float hold@(float *held, float input) {
          return median(*held, input, 0.0f);
        }
        static float fade@(float *held, float input) {
          *held *= 0.5f;
          return input > 0.0f ? *held : -*held;
        }
        static float (*const laws@[3])(float *, float) = {follow@, hold@, fade@};
        """
    )
    sheet.emit("float y@ = laws@[$mode % 3](&$held, $x);", mode=sheet.code(), held=sheet.state("float", "held"), x=x)
    sheet.give_real("y@", x.bound)


def status_word(sheet: Sheet) -> None:
    sheet.emit(
        """
        if ($condition) {
          $word |= 1u << ($bit & 31);
        } else {
          $word &= ~(1u << ($bit & 31));
        }
        bus_write($channel, $word);
        """,
        condition=sheet.flag(),
        word=sheet.state("uint32_t", "status"),
        bit=sheet.code(),
        channel=sheet.bus_channel(),
    )

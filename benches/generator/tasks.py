"""The tasks that run the modules, and the `main` that starts them."""

from . import source
from .parameters import Parameters

HIGHEST_PRIORITY: int = 90
PRIORITIES: int = 80
# How many frames pass between two steps of a module, by the module's place in its task.
DIVIDERS: tuple[int, ...] = (1, 1, 2, 1, 4, 8)


def system_header(parameters: Parameters) -> list[str]:
    lines = [f"extern Lock lock{number};" for number in range(parameters.mutexes)]
    for task in range(parameters.threads):
        lines += [f"void task{task}_init(void);", f"void task{task}_frame(uint32_t frame);"]
    return source.header("system", lines)


def task_code(task: int, modules: list[str]) -> list[str]:
    steps = []
    for place, module in enumerate(modules):
        divider = DIVIDERS[place % len(DIVIDERS)]
        condition = f"if (frame % {divider}u == {place % divider}u) " if divider > 1 else ""
        steps.append(f"{condition}{module}_step();")
    return [
        *source.includes(["system", *modules]),
        *source.function(f"void task{task}_init(void)", [f"{module}_init();" for module in modules]),
        *source.function(f"void task{task}_frame(uint32_t frame)", steps),
    ]


def _priority(task: int) -> int:
    """Neighbours differ, the last and the first included, so that they can preempt each other at a planted race."""
    return HIGHEST_PRIORITY - (1 + (task - 1) % PRIORITIES if task else 0)


def _periodic(calls: list[str], period: int) -> list[str]:
    return ["for (uint32_t frame = 0u;; frame++) {", *source.indent([*calls, f"board_wait({period}u);"]), "}"]


def main_code(parameters: Parameters) -> list[str]:
    tasks, locks = range(parameters.threads), [f"lock{number}" for number in range(parameters.mutexes)]
    code = [*source.includes(["system"]), "", *(f"Lock {lock};" for lock in locks), ""]
    body = [f"os_create_lock(&{lock});" for lock in [*locks, "journal_lock"]] + [
        f"task{task}_init();" for task in tasks
    ]
    background = ["journal_flush();"]
    for task in tasks:
        frame = f"task{task}_frame(frame);"
        if parameters.one_thread:
            background.append(frame)
        else:
            code += source.function(f"static void *task{task}(void *unused)", _periodic([frame], 5000 * (task + 1)))
            body.append(f"os_start_task(task{task}, {_priority(task)});")
    return code + source.function("int main(void)", body + _periodic(background, 5000))

"""Lays a whole program out, and writes it to a folder."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random

from . import blocks, planted, services, tasks
from .blocks import bus, sharing
from .manifest import Manifest, PlantedError
from .module import Module
from .parameters import Parameters
from .sheet import Sheet
from .signals import Network
from .source import PLANTED_MARK

LIBRARY: Path = Path(__file__).parent / "library"
LINES_PER_MODULE: int = 1200
LINES_PER_SERVICE: int = 4000
LINES_PER_SET_OF_ERRORS: int = 100_000


def _module_name(number: int) -> str:
    return f"m{number}"


def _plan_errors(parameters: Parameters, modules: int, random: Random) -> dict[int, list[planted.Part]]:
    """The parts for each module. Consecutive modules belong to different tasks, of different priorities."""
    plan: dict[int, list[planted.Part]] = defaultdict(list)
    for instance, error in enumerate(planted.ERRORS * math.ceil(parameters.lines / LINES_PER_SET_OF_ERRORS)):
        first = random.randrange(modules - len(error.parts) + 1)
        for index in range(len(error.parts)):
            plan[first + index].append(planted.Part(error, index, _module_name(first), instance))
    return plan


def _fill_module(module: Module, lines: int, parts: list[planted.Part], parameters: Parameters) -> None:
    shortest_sheet = 25
    while not module.steps or module.size() + shortest_sheet < lines:
        sheet = Sheet(module)
        blocks.place(sheet, bus.sensor)
        if not module.steps:
            # Even the smallest module takes part in the traffic between tasks.
            blocks.place(sheet, sharing.channel_reader)
        while parts:
            planted.plant(sheet, parts.pop(), parameters)
        length = module.random.randint(50, 160)
        while sheet.size() < length and module.size() + sheet.size() + 10 < lines:
            blocks.place(sheet, blocks.draw(sheet))
        blocks.place(sheet, bus.output)
        sheet.finish()


def _frame_files(parameters: Parameters, modules: int, network: Network, random: Random) -> dict[str, list[str]]:
    """Everything but the modules."""
    files = {path.name: path.read_text().splitlines() for path in sorted(LIBRARY.glob("*.[ch]"))}
    files["system.h"] = tasks.system_header(parameters)
    files["main.c"] = tasks.main_code(parameters)
    if parameters.one_thread:
        files["platform.h"].insert(0, "#define ONE_THREAD")
    for task in range(parameters.threads):
        names = [_module_name(number) for number in range(task, modules, parameters.threads)]
        files[f"task{task}.c"] = tasks.task_code(task, names)
    for number in range(network.services):
        files |= services.service_files(f"service{number}", random, parameters.mutexes)
    return files


def _files(parameters: Parameters) -> Iterator[tuple[str, list[str]]]:
    random = Random(parameters.seed)
    longest_error = max(len(error.parts) for error in planted.ERRORS)
    modules = max(parameters.threads, longest_error, parameters.lines // LINES_PER_MODULE)
    network = Network(parameters.mutexes, math.ceil(parameters.lines / LINES_PER_SERVICE))
    frame = _frame_files(parameters, modules, network, random)
    yield from frame.items()
    remaining = parameters.lines - sum(map(len, frame.values()))
    plan = _plan_errors(parameters, modules, random)
    for number in range(modules):
        module = Module(_module_name(number), number % parameters.threads, random, network, random.random() < 0.8)
        _fill_module(module, remaining // (modules - number), plan[number], parameters)
        for name, lines in ((f"{module.name}.h", module.header()), (f"{module.name}.c", module.code())):
            remaining -= len(lines)
            yield name, lines


def generate(parameters: Parameters, folder: Path) -> Manifest:
    """The manifest is written last, so a folder that has one is complete."""
    folder.mkdir(parents=True, exist_ok=True)
    total, sources, errors = 0, [], []
    for name, lines in _files(parameters):
        (folder / name).write_text("\n".join(lines) + "\n")
        total += len(lines)
        if name.endswith(".c"):
            sources.append(name)
        for number, line in enumerate(lines, start=1):
            if PLANTED_MARK in line:
                errors.append(PlantedError(name, number, line.split(PLANTED_MARK)[1].split()[0]))
    manifest = Manifest(parameters, total, sources, errors)
    manifest.save(folder)
    return manifest

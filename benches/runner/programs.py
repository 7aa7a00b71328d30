"""The programs to measure: generated and cached, or named by the user; and their bitcode."""

import hashlib
import os
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from generator import manifest
from generator.manifest import Manifest, PlantedError
from generator.parameters import Parameters
from generator.program import generate

from .process import ROOT, WORK, BenchmarkError, note, output_of


@dataclass(frozen=True)
class Program:
    sources: list[Path]
    lines: int
    bitcode: list[Path]
    clang_arguments: list[str]
    # None where the true errors are unknown.
    planted: list[PlantedError] | None


def find_clang() -> str:
    names = [os.environ["THREADPROOF_CLANG"]] if os.environ.get("THREADPROOF_CLANG") else ["clang-22", "clang"]
    for name in names:
        if path := shutil.which(name):
            return path
    raise BenchmarkError(f"{names[0]} is not on the PATH; install it, or set THREADPROOF_CLANG")


def _compile(sources: list[Path], flags: list[str], folder: Path) -> list[Path]:
    """Keeps the bitcode that is already in `folder`, so an interrupted build carries on."""
    clang = find_clang()
    targets = [folder / f"{number}-{path.stem}.bc" for number, path in enumerate(sources)]

    def compile_one(source: Path, target: Path) -> None:
        if not target.exists():
            partial = target.with_suffix(".partial")
            output_of([clang, "-c", "-emit-llvm", "-w", *flags, source, "-o", partial])
            partial.rename(target)

    folder.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(compile_one, sources, targets))
    return targets


def _cache_folder(parameters: Parameters, cflags: list[str]) -> Path:
    digest = hashlib.sha256(repr((parameters, cflags, find_clang())).encode())
    for path in sorted((ROOT / "benches" / "generator").rglob("*")):
        if path.suffix in (".py", ".c", ".h"):
            digest.update(path.read_bytes())
    return WORK / f"{parameters.lines}-{digest.hexdigest()[:12]}"


def generated_program(parameters: Parameters, cflags: list[str]) -> Program:
    folder = _cache_folder(parameters, cflags)
    if not (folder / manifest.FILE_NAME).exists():
        note(f"generating and compiling {folder}")
        # A child's peak memory starts from its parent's size, so this process must stay small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(generate, parameters, folder).result()
    contents = Manifest.load(folder)
    sources = [folder / name for name in contents.sources]
    return Program(sources, contents.lines, _compile(sources, cflags, folder / "bitcode"), [], contents.planted)


def named_program(sources: list[Path], clang_arguments: list[str], cflags: list[str], folder: Path) -> Program:
    """Compiled afresh, since the headers that it includes may have changed."""
    lines = sum(path.read_bytes().count(b"\n") for path in sources)
    if folder.exists():
        shutil.rmtree(folder)
    # `check` accepts old C from source too.
    lenient = ["implicit-function-declaration", "implicit-int", "int-conversion", "incompatible-pointer-types"]
    flags = [*(f"-Wno-error={name}" for name in lenient), *clang_arguments, *cflags]
    return Program(sources, lines, _compile(sources, flags, folder), clang_arguments, None)

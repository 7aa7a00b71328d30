"""Sorts the findings on a generated program into planted errors and false alarms."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from generator.manifest import PlantedError
from generator.source import BLOCK_MARK

from .threadproof import Finding, Place

# A finding of these rules has several lines of equal standing. For other rules, the related lines are only causes.
SYMMETRIC_RULES: tuple[str, ...] = ("data-race", "deadlock")


@dataclass(frozen=True)
class Score:
    planted: int
    missed: list[PlantedError]
    # Counted by construct and rule.
    false_alarms: Counter[tuple[str, str]]


def _candidates(finding: Finding) -> set[PlantedError]:
    places = [finding.place, *(finding.related if finding.rule in SYMMETRIC_RULES else ())]
    return {PlantedError(place.file.name, place.line, finding.rule) for place in places}


def _construct(place: Place, lines: list[str]) -> str:
    for index in reversed(range(min(place.line, len(lines)))):
        if BLOCK_MARK in lines[index]:
            return lines[index].split(BLOCK_MARK)[1].removesuffix(" */")
    return f"library: {place.function or 'unknown place'}"


def score(findings: list[Finding], planted: list[PlantedError], sources: list[Path]) -> Score:
    expected, found = set(planted), set[PlantedError]()
    false_by_file: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        if matches := _candidates(finding) & expected:
            found |= matches
        else:
            false_by_file[finding.place.file.name].append(finding)
    paths = {path.name: path for path in sources}
    false_alarms: Counter[tuple[str, str]] = Counter()
    for name, alarms in false_by_file.items():
        lines = paths[name].read_text().splitlines() if name in paths else []
        false_alarms.update((_construct(alarm.place, lines), alarm.rule) for alarm in alarms)
    return Score(len(planted), [error for error in planted if error not in found], false_alarms)

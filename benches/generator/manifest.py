"""What a generated folder holds."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from .parameters import Parameters

FILE_NAME: str = "manifest.json"


@dataclass(frozen=True)
class PlantedError:
    file: str
    line: int
    rule: str


@dataclass(frozen=True)
class Manifest:
    parameters: Parameters
    lines: int
    sources: list[str]
    planted: list[PlantedError]

    def save(self, folder: Path) -> None:
        (folder / FILE_NAME).write_text(json.dumps(asdict(self), indent=1) + "\n")

    @staticmethod
    def load(folder: Path) -> "Manifest":
        data = json.loads((folder / FILE_NAME).read_text())
        planted = [PlantedError(**error) for error in data["planted"]]
        return Manifest(Parameters(**data["parameters"]), data["lines"], data["sources"], planted)

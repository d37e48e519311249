"""The outside photos, labels and film looks, checked against manifest.csv."""

import csv
import hashlib
import textwrap
from pathlib import Path, PurePosixPath

from .command import MissingError
from .pictures import DEFAULT_SIDE, Picture, load

MANIFEST = Path(__file__).with_name("manifest.csv")


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


class Photos:
    """The data folder. Only files that match the manifest are given out, so figures compare."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.manifest = {row["file"]: row for row in read_table(MANIFEST)}
        self.faults: dict[str, str] = {}
        for name, row in self.manifest.items():
            if not (root / name).is_file():
                self.faults[name] = "Missing"
            elif hashlib.sha256((root / name).read_bytes()).hexdigest() != row["sha256"]:
                self.faults[name] = "Wrong checksum"

    def all_missing(self) -> bool:
        return len(self.faults) == len(self.manifest)

    def describe_faults(self) -> str:
        groups: dict[str, list[str]] = {}
        for name, fault in self.faults.items():
            groups.setdefault(f"{fault}: {self.manifest[name]['origin']}", []).append(name)
        lines = [f"{self.root} lacks {len(self.faults)} of the files that {MANIFEST} lists."]
        for heading, names in groups.items():
            listed = textwrap.shorten(
                " ".join(names), 160, placeholder=f" ... ({len(names)} files)"
            )
            lines += [heading, f"    {listed}"]
        return "\n".join([*lines, "--shared or $OTCOLOR_SHARED names another folder."])

    def checked(self, name: str) -> Path:
        """Return the path of a file of the manifest."""
        if name in self.faults:
            raise MissingError(f"{name}, from {self.manifest[name]['origin']}")
        return self.root / name

    def matching(self, pattern: str) -> list[Path]:
        """Return, in order, the manifest's files whose paths end as the pattern does."""
        names = sorted(name for name in self.manifest if PurePosixPath(name).match(pattern))
        return [self.checked(name) for name in names]

    def path(self, name: str) -> Path:
        return self.checked(f"photos/{name}")

    def load(self, name: str, side: int = DEFAULT_SIDE) -> Picture:
        return load(self.path(name), side)

    def load_all(self, pattern: str, side: int = DEFAULT_SIDE) -> list[Picture]:
        return [load(path, side) for path in self.matching(pattern)]

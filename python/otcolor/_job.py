"""One run of the command, with the temporary folder through which its pictures pass."""

import contextlib
import json
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from . import _command, _pixels
from ._command import OtcolorError, OtcolorWarning, UsageError
from ._types import Array, Report

MASKS, OUTPUT_FILES, SWITCHES = ("mask", "sample_mask"), ("lut", "preview"), ("shared", "pair")
EXIT_USAGE = 2
MAX_THREADS = 4  # copying pixels is bound by memory, not by cores
# Names in the temporary folder, as put() makes them. Messages give the caller's terms instead.
TEMPORARY_NAME = re.compile(r"_(\w+)[/\\](\d{7})(?:\.\w+)?")


def is_path(picture: object) -> bool:
    return isinstance(picture, str | os.PathLike)


def is_several(pictures: object) -> bool:
    return isinstance(pictures, list | tuple) or getattr(pictures, "ndim", 0) == 4


def absolute(path: Any) -> str:
    """Return a name that holds in the temporary folder, and cannot be taken for a flag or pipe."""
    if not os.fspath(path):
        raise ValueError("a file name is empty")
    return str(Path(path).absolute())


def in_parallel(work: Callable[[int], Any], count: int) -> list[Any]:
    """Call work with each index. numpy and files release the interpreter's lock."""
    if count == 1:
        return [work(0)]
    with ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, range(count)))


@contextlib.contextmanager
def job(known: Any, options: dict[str, Any]) -> Iterator["Job"]:
    """Start a job whose options are among those of the TypedDict `known`."""
    if unknown := options.keys() - known.__annotations__.keys():
        names = ", ".join(sorted(known.__annotations__))
        raise TypeError(f"there is no option {min(unknown)!r}; the options are {names}")
    with tempfile.TemporaryDirectory(prefix="otcolor-") as folder:
        yield Job(Path(folder), options)


class Job:
    def __init__(self, folder: Path, options: dict[str, Any]) -> None:
        self.folder = folder
        self.options = {name: value for name, value in options.items() if value is not None}
        self.labels: dict[tuple[str, int], str] = {}  # by role and index
        self.arrays: dict[int, Array] = {}  # the sources that are not files, by index
        self.warnings: list[str] = []

    def put(self, role: str, picture: Any, index: int | None = None, *, link: bool = False) -> str:
        """Return the name by which the command can read a picture.

        The command orders and pairs files by name, so `link` gives a file a numbered one too.
        """
        if is_path(picture) and not link:
            return absolute(picture)
        number, label = index or 0, role if index is None else f"{role}[{index}]"
        name = Path(
            f"_{role}", f"{number:07}{Path(picture).suffix if is_path(picture) else '.tif'}"
        )
        (self.folder / name.parent).mkdir(exist_ok=True)
        self.labels[role, number] = os.fspath(picture) if is_path(picture) else label
        if is_path(picture):
            if not Path(picture).is_file():
                raise OtcolorError(f"{os.fspath(picture)}: this is not a file")
            try:
                (self.folder / name).symlink_to(absolute(picture))
            except OSError:  # On Windows, links need a privilege.
                shutil.copyfile(picture, self.folder / name)
            return str(name)

        is_pil = hasattr(picture, "getbands")
        array, profile = _pixels.from_pil(picture) if is_pil else (np.asarray(picture), b"")
        if array.dtype == bool and not role.endswith("mask"):
            raise TypeError(f"{label} is bool, which only a mask may be")
        if warning := _pixels.check(label, array):
            self.warnings.append(warning)
        _pixels.write(self.folder / name, array, profile)
        if role == "source":
            self.arrays[number] = array
        return str(name)

    def put_all(self, role: str, pictures: Any, *, link: bool = False) -> list[str]:
        if not is_several(pictures):
            return [self.put(role, pictures, link=link)]
        if len(pictures) == 0:
            raise ValueError(f"{role} holds no pictures")
        return in_parallel(lambda k: self.put(role, pictures[k], k, link=link), len(pictures))

    def flags(self) -> Iterator[str]:
        """Each value is joined to its flag, so that it cannot be read as another."""
        for name, value in self.options.items():
            flag = "--" + name.replace("_", "-")
            if name in SWITCHES:
                yield from [flag] if value else []
            elif name in MASKS and is_several(value):
                raise ValueError(f"{name} must be one picture, which serves all the sources")
            elif name in MASKS:
                yield f"{flag}={self.put(name, value)}"
            elif name == "ref_mask":
                yield from (f"{flag}={mask}" for mask in self.put_all(name, value))
            elif name not in ("report", "poll"):
                yield f"{flag}={absolute(value) if name in OUTPUT_FILES else value}"

    def references(self, reference: Any, sources: list[str]) -> list[str]:
        if isinstance(reference, int | np.integer):
            return [sources[reference]]
        if not self.options.get("pair"):
            return self.put_all("reference", reference)
        partners = self.put_all("reference", reference, link=True)
        if len(partners) != len(sources):
            counts = f"{len(partners)} for {len(sources)}"
            raise ValueError(f"pair needs one reference for each source, not {counts}")
        return ["_reference"]

    def run(self, command: list[str], source: Any, reference: Any = None) -> Array | list[Array]:
        if not command and (reference is None or isinstance(reference, int | np.integer)):
            raise TypeError(f"the reference must be a picture or several, not {reference!r}")
        sources = self.put_all("source", source, link=True)
        references = [] if reference is None else self.references(reference, sources)
        # A list has no limit of length, and unlike a folder it may name camera raw files.
        (self.folder / "sources").write_bytes(b"".join(os.fsencode(n) + b"\0" for n in sources))
        given = "--files-from=sources" if len(sources) > 1 else sources[0]
        arguments = [*command, given, *self.flags()]
        arguments += [f"--ref={name}" for name in references]
        reports = self.execute(arguments)
        if len(reports) != len(sources):
            done = {report["source"] for report in reports}
            ignored = next(name for name in sources if name not in done)
            raise OtcolorError(f"{self.relabel(ignored)}: this is not an image that can be read")

        outputs = [self.folder / report.pop("output") for report in reports]
        results = self.read(outputs, source)
        for warning in self.warnings:
            warnings.warn(warning, OtcolorWarning, stacklevel=3)
        if tell := self.options.get("report"):
            for report in reports:
                tell(self.relabel(report))
        return results

    def execute(self, arguments: list[str]) -> list[Report]:
        output_flags = ["--json", "--format=tiff", "--quality=100", f"--output=_source_out{os.sep}"]
        poll = self.options.get("poll")
        code, output, messages = _command.run([*arguments, *output_flags], self.folder, poll)
        others = []
        for line in self.relabel(messages).split("\n"):
            if line.startswith("otcolor: warning: "):
                self.warnings.append(line.removeprefix("otcolor: warning: "))
            elif line:
                others.append(line.removeprefix("otcolor: "))
        if code != 0:
            message = "\n".join(others or self.warnings) or f"otcolor ended with code {code}"
            raise (UsageError if code == EXIT_USAGE else OtcolorError)(message)
        return [json.loads(line) for line in output.split("\n") if line]

    def read(self, outputs: list[Path], source: Any) -> Array | list[Array]:
        stack = None
        if is_several(source) and not isinstance(source, list | tuple):
            stack = np.empty((len(outputs), *self.arrays[0].shape), self.arrays[0].dtype)

        def result(k: int) -> Array:
            if (given := self.arrays.get(k)) is None:
                return _pixels.read_as_written(outputs[k])
            pixels = np.empty(given.shape, given.dtype) if stack is None else stack[k]
            _pixels.read_into(pixels, outputs[k], given)
            return pixels

        results = in_parallel(result, len(outputs))
        if stack is not None:
            return stack
        return results if is_several(source) else results[0]

    def relabel(self, value: Any) -> Any:
        """Replace temporary names in a message, or throughout a report."""
        if isinstance(value, dict):
            return {key: self.relabel(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self.relabel(each) for each in value]
        if not isinstance(value, str):
            return value
        return TEMPORARY_NAME.sub(
            lambda name: self.labels.get((name[1].removesuffix("_out"), int(name[2])), name[0]),
            value,
        )

"""Finds and runs the otcolor command."""

import functools
import shutil
import subprocess
import sys
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

PROGRAM = "otcolor.exe" if sys.platform == "win32" else "otcolor"
POLL_SECONDS = 0.1
GRACE_SECONDS = 2  # for an interrupted command to remove its own temporary files


class OtcolorError(RuntimeError):
    """The command failed or was not found."""


class UsageError(OtcolorError, ValueError):
    """The command refused an option, or a combination of them."""


class OtcolorWarning(UserWarning):
    """There is a result, but it may not be what was wanted."""


@functools.cache
def bundled() -> list[Path]:
    """Return where a wheel may have put the command, which need not be on the PATH."""
    try:
        files = metadata.files("otcolor") or []
    except metadata.PackageNotFoundError:
        files = []
    beside = Path(__file__).parents[1] / "bin" / PROGRAM  # as by "pip install --target"
    return [beside, *(Path(file.locate()) for file in files if file.name == PROGRAM)]


def find() -> Path:
    for candidate in [*map(str, bundled()), PROGRAM]:
        if found := shutil.which(candidate):
            return Path(found).absolute()
    raise OtcolorError(
        "the otcolor command is not on the PATH; pip install a release's wheel, which holds it, "
        "or run 'go install ./cmd/otcolor' in the checkout and add Go's bin folder to the PATH"
    )


def run(
    arguments: list[str], folder: Path, poll: Callable[[], object] | None
) -> tuple[int, str, str]:
    """Return the exit code, output and messages. The process has ended, however this ends."""
    with subprocess.Popen(
        [find(), *arguments],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            while True:
                if poll:
                    poll()
                try:
                    output, messages = process.communicate(timeout=POLL_SECONDS)
                except subprocess.TimeoutExpired:
                    continue
                return process.returncode, output, messages
        except BaseException:
            try:
                process.terminate()
                process.wait(GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                pass
            finally:
                process.kill()
                process.wait()
            raise

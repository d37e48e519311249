"""Builds the package with the standard library alone: for pip (PEP 517), and for a release.

wheel_backend.py OUTDIR VERSION OS/ARCH BINARY [LICENCE...] makes a wheel that holds the command,
and prints its name.
"""

import base64
import hashlib
import io
import os
import re
import stat
import sys
import tarfile
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
SOURCE_VERSION = "0+source"
METADATA = """\
Metadata-Version: 2.1
Name: otcolor
Version: {version}
Summary: Give one photo the colours of another
License: MIT
Requires-Python: >=3.10
Requires-Dist: numpy>=1.22
"""
# The Linux binaries are static, so they suit any C library. Go 1.26 needs macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}
EARLIEST_ZIP_TIME = 315532800  # 1980


def python_version(version: str) -> str:
    """Spell a release's version as PEP 440 does: 1.2.0-rc1 is 1.2.0rc1, and 1.2-x is 1.2+x."""
    parts = re.fullmatch(r"(\d+(?:\.\d+)*)(?:-?(alpha|beta|rc)\.?(\d+))?(.*)", version)
    if not parts:
        raise ValueError(f"{version} is not a version such as 1.2.0 or 1.2.0-rc1")
    release, stage, number, rest = parts.groups()
    if stage:
        release += {"alpha": "a", "beta": "b", "rc": "rc"}[stage] + number
    local = ".".join(re.findall("[a-z0-9]+", rest.lower()))
    return f"{release}+{local}" if local else release


def package_files() -> list[Path]:
    return sorted([*HERE.glob("otcolor/*.py"), HERE / "otcolor/py.typed"])


def write_wheel(
    folder: str, version: str, platform: str, binary: Path | None, licences: Sequence[Path]
) -> str:
    """Write a wheel, whose bytes depend only on its contents and SOURCE_DATE_EPOCH."""
    info, scripts = f"otcolor-{version}.dist-info", f"otcolor-{version}.data/scripts"
    files = {path.relative_to(HERE).as_posix(): path.read_bytes() for path in package_files()}
    if binary:
        files[f"{scripts}/{binary.name}"] = binary.read_bytes()
    files |= {f"{info}/licenses/{path.name}": path.read_bytes() for path in licences}
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    pure = "false" if binary else "true"
    wheel = ["Wheel-Version: 1.0", "Generator: otcolor", f"Root-Is-Purelib: {pure}"]
    wheel += [f"Tag: py3-none-{tag}" for tag in platform.split(".")]
    files[f"{info}/WHEEL"] = "".join(f"{line}\n" for line in wheel).encode()
    record = ""
    for path, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{path},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    name = f"otcolor-{version}-py3-none-{platform}.whl"
    date = time.gmtime(max(int(os.environ.get("SOURCE_DATE_EPOCH", "0")), EARLIEST_ZIP_TIME))[:6]
    with zipfile.ZipFile(Path(folder, name), "w") as archive:
        for path, data in files.items():
            entry = zipfile.ZipInfo(path, date)
            mode = 0o755 if path.startswith(scripts) else 0o644
            entry.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return name


def licence() -> list[Path]:
    """Find the licence in a source archive or the checkout. A copy of this folder has none."""
    return [path for path in (HERE / "LICENSE", HERE.parent / "LICENSE") if path.is_file()][:1]


def build_wheel(
    wheel_directory: str,
    config_settings: object = None,  # noqa: ARG001 (PEP 517 fixes the names)
    metadata_directory: object = None,  # noqa: ARG001
) -> str:
    return write_wheel(wheel_directory, SOURCE_VERSION, "any", None, licence())


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:  # noqa: ARG001
    root = f"otcolor-{SOURCE_VERSION}"
    metadata = METADATA.format(version=SOURCE_VERSION).encode()
    with tarfile.open(Path(sdist_directory, f"{root}.tar.gz"), "w:gz") as archive:
        for path in package_files():
            archive.add(path, f"{root}/otcolor/{path.name}")
        for path in (HERE / "pyproject.toml", HERE / "wheel_backend.py", *licence()):
            archive.add(path, f"{root}/{path.name}")
        entry = tarfile.TarInfo(f"{root}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return f"{root}.tar.gz"


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    out, release, target, *names = sys.argv[1:]
    program, *notices = map(Path, names)
    print(write_wheel(out, python_version(release), PLATFORMS[target], program, notices))

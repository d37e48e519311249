"""What the functions take. An option that is None is left to the command's default."""

from collections.abc import Callable
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import NDArray


class PILImage(Protocol):
    """What is needed of a PIL image, so that Pillow need not be installed."""

    def getbands(self) -> tuple[str, ...]: ...


Array: TypeAlias = NDArray[Any]
FileName: TypeAlias = str | PathLike[str]
Picture: TypeAlias = Array | PILImage | FileName
Pictures: TypeAlias = list[Any] | tuple[Picture, ...]  # list[Picture] would refuse a list[str]
Report: TypeAlias = dict[str, Any]  # one line of the command's --json


class CommonOptions(TypedDict, total=False):
    strength: float | None
    regrain: float | None
    mask: Picture | None
    jobs: int | None
    device: Literal["auto", "cpu", "cuda"] | None
    max_pixels: int | None
    # These two are not flags. The first is given each source's report, in order. The second is
    # called often while the command runs, and stops it by raising an exception.
    report: Callable[[Report], object] | None
    poll: Callable[[], object] | None


class ApplyOptions(CommonOptions, total=False):
    preview: FileName | None


class BalanceOptions(CommonOptions, total=False):
    sample_mask: Picture | None
    local: float | None
    lut: FileName | None
    lut_size: int | None


class DeflickerOptions(CommonOptions, total=False):
    sample_mask: Picture | None
    window: int | None


class TransferOptions(CommonOptions, total=False):
    match: Literal["auto", "scene", "look", "light", "palette"] | None
    luminance: float | None
    chroma: float | None
    repaint: float | None
    skin: float | None
    local: float | None
    blank: Literal["keep", "grade"] | None
    smooth: float | None
    zones: int | None
    grid: int | None
    sample_mask: Picture | None
    ref_mask: Picture | Pictures | None
    shared: bool
    pair: bool
    lut: FileName | None
    lut_size: int | None
    preview: FileName | None

"""Give one photo the colours of another, by running the otcolor command.

    graded = otcolor.transfer(source, reference, strength=0.8)

A picture is an array, a PIL image or a path. An array is height × width, or height × width ×
channels (grey, grey and alpha, RGB or RGBA), of uint8, uint16, or floats from 0 to 1. Several
pictures are a list, or a stack: an array of count × height × width × channels.

A result has its source's shape and type, and a list gives a list. Options are the command's flags,
with underscores for hyphens.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from ._command import OtcolorError, OtcolorWarning, UsageError
from ._job import job
from ._types import (
    ApplyOptions,
    Array,
    BalanceOptions,
    DeflickerOptions,
    Picture,
    Pictures,
    Report,
    TransferOptions,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "ApplyOptions",
    "BalanceOptions",
    "DeflickerOptions",
    "OtcolorError",
    "OtcolorWarning",
    "Report",
    "TransferOptions",
    "UsageError",
    "apply",
    "balance",
    "deflicker",
    "transfer",
]


@overload
def transfer(
    source: Picture, reference: Picture | Pictures, **options: Unpack[TransferOptions]
) -> Array: ...
@overload
def transfer(
    source: Pictures, reference: Picture | Pictures, **options: Unpack[TransferOptions]
) -> list[Array]: ...
def transfer(source: Any, reference: Any, **options: Any) -> Array | list[Array]:
    """Return the source, or each of several, in the reference's colours.

    Several references are pooled, unless `pair=True` gives each source the one at its own index.
    `shared=True` fits one look to all the sources, and `lut="look.cube"` saves the look.
    """
    with job(TransferOptions, options) as work:
        return work.run([], source, reference)


@overload
def apply(look: Picture, source: Picture, **options: Unpack[ApplyOptions]) -> Array: ...
@overload
def apply(look: Picture, source: Pictures, **options: Unpack[ApplyOptions]) -> list[Array]: ...
def apply(look: Picture, source: Any, **options: Any) -> Array | list[Array]:
    """Return the source, or each of several, graded with a saved look or a Hald image."""
    with job(ApplyOptions, options) as work:
        return work.run(["apply", work.put("look", look)], source)


@overload
def balance(
    pictures: Array, key: int | Picture | Pictures | None = None, **options: Unpack[BalanceOptions]
) -> Array: ...
@overload
def balance(
    pictures: Pictures,
    key: int | Picture | Pictures | None = None,
    **options: Unpack[BalanceOptions],
) -> list[Array]: ...
def balance(pictures: Any, key: Any = None, **options: Any) -> Array | list[Array]:
    """Make overlapping pictures agree.

    They keep their average colour, or take that of `key`: an index among them, or other pictures.
    """
    with job(BalanceOptions, options) as work:
        return work.run(["balance"], pictures, key)


@overload
def deflicker(frames: Array, **options: Unpack[DeflickerOptions]) -> Array: ...
@overload
def deflicker(frames: Pictures, **options: Unpack[DeflickerOptions]) -> list[Array]: ...
def deflicker(frames: Any, **options: Any) -> Array | list[Array]:
    """Remove jumps in exposure, white balance and tone from frames, and keep slow change."""
    with job(DeflickerOptions, options) as work:
        return work.run(["deflicker"], frames)

"""ComfyUI's nodes. An IMAGE is batch × height × width × channels, and a MASK lacks the channels."""

import collections
import functools
import logging
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import torch
from torch import Tensor

from . import otcolor

Inputs: TypeAlias = dict[str, dict[str, Any]]
Masks: TypeAlias = dict[str, Tensor]  # by the name of the package's option

MASK_OPTIONS = {"mask": "mask", "sample_mask": "sample_mask", "reference_mask": "ref_mask"}
MAX_WARNINGS_SHOWN = 5


def amount(tooltip: str, default: float = 1.0) -> tuple[str, dict[str, Any]]:
    limits = {"min": min(default, 0.0), "max": 1.0, "step": 0.05}
    return "FLOAT", {"default": default, **limits, "tooltip": tooltip}


IMAGE = ("IMAGE",)
HIDDEN = {"node_id": "UNIQUE_ID"}
STRENGTH = amount("How much of the change to make.")
MASK = ("MASK", {"tooltip": "Only the white part is changed."})
SAMPLE_MASK = ("MASK", {"tooltip": "Only the white part is measured, but all is changed."})


def on_cpu(tensor: Tensor) -> Tensor:
    return tensor.detach().to("cpu", torch.float32)


def mask_batch(mask: Tensor) -> Tensor:
    """Give masks the axes of images, and reduce a batch of equal masks to one."""
    batch = on_cpu(mask).reshape(-1, *mask.shape[-2:], 1).clamp(0, 1)
    return batch[:1] if bool((batch == batch[:1]).all()) else batch


def stretched(masks: Tensor, images: Tensor) -> Tensor:
    if len(masks) != len(images):
        raise ValueError(
            f"there are {len(masks)} masks for {len(images)} images; give one, or one each"
        )
    planes = torch.nn.functional.interpolate(
        masks.movedim(3, 1), images.shape[1:3], mode="bilinear"
    )
    return planes.movedim(1, 3)


def weighted(images: Tensor, masks: Tensor) -> Tensor:
    """Put masks into alpha, by which the command weighs each image's samples."""
    alpha = stretched(masks, images) * (images[..., 3:] if images.shape[3] == 4 else 1)
    return torch.cat([images[..., :3].expand(-1, -1, -1, 3), alpha], 3)


def graded(function: Callable[..., Any], image: Tensor, masks: Masks, **options: Any) -> Tensor:
    """Grade a batch in one run. That takes one mask of a kind, so moving masks travel as alpha."""
    source = image
    for name, batch in masks.items():
        if len(batch) == 1:
            options[name] = batch[0].numpy()
        elif name == "ref_mask":
            options["reference"] = weighted(options["reference"], batch)
        else:
            source = weighted(source, batch)
    result = torch.from_numpy(function(source.numpy(), **options))
    if source is not image:
        result = torch.cat([result[..., : min(3, image.shape[3])], image[..., 3:]], 3)
    if len(masks.get("mask", ())) > 1:
        result = torch.lerp(image, result, stretched(masks["mask"], image))
    return result


def summary(reports: list[otcolor.Report], cautions: list[str]) -> str:
    """Say what was matched, with a line for each kind of match, and then the warnings."""
    kinds = collections.defaultdict(list)
    for report in reports:
        kinds[report.get("match", "graded")].append(report)
    lines = []
    for kind, group in kinds.items():
        line = f"{kind}: {len(group)} of {len(reports)} images"
        for field in ("shared", "edited", "outpainted", "sky"):
            if share := sum(report.get(field, 0) for report in group) / len(group):
                line += f", {share:.0%} {field}"
        if residual := max(report.get("residual", 0) for report in group):
            line += f", up to {residual:.1f} ΔE left"
        if faces := sum(len(report.get("faces", [])) for report in group):
            line += f", faces: {faces}"
        lines.append(line)
    lines += [f"warning: {caution}" for caution in cautions[:MAX_WARNINGS_SHOWN]]
    if len(cautions) > MAX_WARNINGS_SHOWN:
        lines.append(f"and {len(cautions) - MAX_WARNINGS_SHOWN} more warnings")
    return "\n".join(lines)


class Node:
    """What the nodes share: their outputs, their report, and stopping when ComfyUI cancels."""

    CATEGORY = "image/otcolor"
    RETURN_TYPES = ("IMAGE", "STRING")
    RETURN_NAMES = ("image", "report")
    FUNCTION = "run"

    def grade(self, image: Tensor, masks: Masks, **options: Any) -> Tensor:
        raise NotImplementedError

    def run(self, image: Tensor, node_id: str | None = None, **inputs: Any) -> tuple[Tensor, str]:
        given = {option: inputs.pop(name, None) for name, option in MASK_OPTIONS.items()}
        masks = {option: mask_batch(mask) for option, mask in given.items() if mask is not None}
        reports: list[otcolor.Report] = []
        # ComfyUI has loaded these modules already. Scripts that use the nodes without it have not.
        management, server = sys.modules.get("comfy.model_management"), sys.modules.get("server")
        poll = getattr(management, "throw_exception_if_processing_interrupted", None)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", otcolor.OtcolorWarning)
            result = self.grade(on_cpu(image), masks, report=reports.append, poll=poll, **inputs)
        text = summary(reports, [str(warning.message) for warning in caught])
        logging.log(logging.WARNING if caught else logging.INFO, "otcolor: %s", text)
        page = getattr(getattr(server, "PromptServer", None), "instance", None)
        if node_id is not None and page is not None and hasattr(page, "send_progress_text"):
            page.send_progress_text(text, node_id)
        return result.to(image.device, image.dtype), text


class MatchColours(Node):
    DESCRIPTION = (
        "Gives images the colours of a reference. Batches of equal length are paired frame by "
        "frame; otherwise the references are pooled."
    )

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        kinds = (
            "scene: shared content. look: an unrelated photo. light: white balance and exposure."
        )
        one_look = "Fit one look to the whole batch, so that a video does not flicker."
        repaint = "How far a look may give things other colours. Below 0, otcolor chooses."
        return {
            "required": {
                "image": IMAGE,
                "reference": IMAGE,
                "match": (["auto", "scene", "look", "light", "palette"], {"tooltip": kinds}),
                "strength": STRENGTH,
                "luminance": amount("How far to match lightness."),
                "chroma": amount("How far to match hue and saturation."),
                "repaint": amount(repaint, default=-1.0),
                "one_look": ("BOOLEAN", {"default": False, "tooltip": one_look}),
            },
            "optional": {
                "mask": MASK,
                "sample_mask": SAMPLE_MASK,
                "reference_mask": ("MASK", {"tooltip": "Only the white part is measured."}),
            },
            "hidden": HIDDEN,
        }

    def grade(self, image: Tensor, masks: Masks, **options: Any) -> Tensor:
        options["reference"] = on_cpu(options["reference"])
        options["pair"] = len(options["reference"]) == len(image) > 1
        options["shared"] = options.pop("one_look", False)
        if options.get("repaint", 0) < 0:  # A widget cannot be left empty.
            del options["repaint"]
        return graded(otcolor.transfer, image, masks, **options)


class Deflicker(Node):
    DESCRIPTION = "Removes jumps in exposure, white balance and tone from a batch of frames."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        slow = "Change over this many frames is slow, and stays. 0 chooses for the batch."
        window = ("INT", {"default": 0, "min": 0, "max": 10000, "tooltip": slow})
        return {
            "required": {"image": IMAGE, "window": window, "strength": STRENGTH},
            "optional": {"mask": MASK, "sample_mask": SAMPLE_MASK},
            "hidden": HIDDEN,
        }

    def grade(self, image: Tensor, masks: Masks, **options: Any) -> Tensor:
        if len(image) == 1:
            warnings.warn("one frame has no flicker", otcolor.OtcolorWarning, stacklevel=1)
            return image
        options["window"] = options.get("window") or None
        return graded(otcolor.deflicker, image, masks, **options)


class ApplyLook(Node):
    DESCRIPTION = "Grades images with a saved look, such as a .cube file or a Hald image."

    @classmethod
    def INPUT_TYPES(cls) -> Inputs:
        where = "The look's full path, or its name in ComfyUI's input folder."
        look = ("STRING", {"default": "look.cube", "tooltip": where})
        return {
            "required": {"image": IMAGE, "look": look, "strength": STRENGTH},
            "optional": {"mask": MASK},
            "hidden": HIDDEN,
        }

    @classmethod
    def IS_CHANGED(cls, look: str | None = None, **_inputs: Any) -> float:
        """Make ComfyUI run the node again when the file changes."""
        path = cls.locate(look or "")
        return path.stat().st_mtime if path.is_file() else 0

    @staticmethod
    def locate(look: str) -> Path:
        folders = sys.modules.get("folder_paths")
        # Windows' "Copy as path" adds quotation marks.
        path = Path(look.strip().strip('"')).expanduser()
        return Path(folders.get_input_directory(), path) if folders else path

    def grade(self, image: Tensor, masks: Masks, **options: Any) -> Tensor:
        apply = functools.partial(otcolor.apply, self.locate(options.pop("look")))
        return graded(apply, image, masks, **options)


NODE_CLASS_MAPPINGS = {
    "OtcolorMatch": MatchColours,
    "OtcolorDeflicker": Deflicker,
    "OtcolorApplyLook": ApplyLook,
}
NODE_DISPLAY_NAME_MAPPINGS = {
    "OtcolorMatch": "Match Colours (otcolor)",
    "OtcolorDeflicker": "Deflicker (otcolor)",
    "OtcolorApplyLook": "Apply Look (otcolor)",
}

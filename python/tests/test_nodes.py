"""The ComfyUI nodes, on torch tensors. A few stand-ins take the place of ComfyUI's own modules."""

import importlib.util
import json
import logging
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import otcolor
import torch
from support import CAT, CHECKOUT, CUP, ROCKET, Case, cast, error, flickering, floats


def batch(*pictures):
    return torch.from_numpy(floats(np.stack(pictures)))


class Nodes(Case):
    @classmethod
    def setUpClass(cls):
        """Copy the folder into custom_nodes, and import it by its path as ComfyUI does."""
        home = tempfile.TemporaryDirectory()
        cls.addClassCleanup(home.cleanup)
        cls.pack = shutil.copytree(CHECKOUT / "python", Path(home.name, "custom_nodes/otcolor-1.0"))
        name = str(cls.pack).replace(".", "_x_")
        spec = importlib.util.spec_from_file_location(name, cls.pack / "__init__.py")
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        cls.nodes = module.NODE_CLASS_MAPPINGS
        logging.disable(logging.WARNING)

    def widgets(self, name):
        """Return the defaults of the inputs that are set on the node, not wired to it."""
        return {
            key: kind[0] if isinstance(kind, list) else details[0]["default"]
            for key, (kind, *details) in self.nodes[name].INPUT_TYPES()["required"].items()
            if kind != "IMAGE"
        }

    def call(self, name, **inputs):
        node = self.nodes[name]
        declared = {key for group in node.INPUT_TYPES().values() for key in group}
        self.assertLessEqual(inputs.keys(), declared)
        given = inputs["image"].clone()
        image, report = getattr(node(), node.FUNCTION)(**{**self.widgets(name), **inputs})
        self.assertEqual((image.shape, image.dtype), (given.shape, given.dtype))
        self.assertTrue(torch.equal(inputs["image"], given))
        return image, report

    def test_defaults_are_the_packages(self):
        image, report = self.call("OtcolorMatch", image=batch(CAT), reference=batch(ROCKET))
        self.assert_same(image[0].numpy(), otcolor.transfer(floats(CAT), floats(ROCKET)))
        self.assertRegex(report, "^look: 1 of 1")

    def test_settings_reach_the_command(self):
        settings = {"match": "look", "strength": 0.9, "luminance": 0.5, "chroma": 0.8}
        pair = {"image": batch(CAT), "reference": batch(ROCKET)}
        image, _ = self.call("OtcolorMatch", **pair, **settings)
        want = otcolor.transfer(floats(CAT), floats(ROCKET), **settings)
        self.assert_same(image[0].numpy(), want)

    def test_repaint_is_passed_on_even_at_zero(self):
        pair = {"image": batch(CAT), "reference": batch(ROCKET)}
        kept, repainted = (self.call("OtcolorMatch", **pair, repaint=r)[0] for r in (0, 1))
        self.assert_same(kept[0].numpy(), otcolor.transfer(floats(CAT), floats(ROCKET), repaint=0))
        self.assertGreater(error(kept, repainted), 2 / 255)

    def test_equal_batches_are_paired(self):
        truth = batch(CAT, CUP)
        spoilt = truth * torch.tensor([[0.9, 0.7, 0.8], [0.6, 0.8, 1]])[:, None, None]
        image, report = self.call("OtcolorMatch", image=spoilt.half(), reference=truth)
        self.assertLess(error(image, truth), 1.5 / 255)
        self.assertRegex(report, r"^scene: 2 of 2 images, \d+% shared, up to 0\.\d ΔE left")

    def test_one_look_gives_a_colour_one_result(self):
        frames = batch(CAT, np.hstack([CAT[:, :75], CUP[:, 75:]]))
        inputs = {"image": frames, "reference": batch(ROCKET)}
        apart, _ = self.call("OtcolorMatch", **inputs)
        shared, _ = self.call("OtcolorMatch", **inputs, one_look=True)
        self.assertGreater(error(*apart[:, :, :40]), 1 / 255)
        self.assertLess(error(*shared[:, :, :40]), 0.1 / 255)

    def test_each_frame_has_its_own_masks(self):
        """One half of each frame, and of its reference, belongs to another picture."""
        masks = torch.zeros(2, 100, 150)
        masks[0, :, :75] = masks[1, :, 75:] = 1
        inside, truth = masks.bool()[..., None], batch(CUP, CUP)
        given = torch.where(inside, batch(cast(CUP, [0.6, 0.8, 0.9])), batch(CAT))
        inputs = {"image": given, "reference": torch.where(inside, truth, batch(ROCKET))}
        for one_look in (False, True):
            image, _ = self.call(
                "OtcolorMatch", **inputs, mask=masks, reference_mask=masks, one_look=one_look
            )
            self.assertTrue(torch.equal(image[masks == 0], given[masks == 0]))
            self.assertLess(error(image[masks == 1], truth[masks == 1]), 2 / 255)
        with self.assertRaisesRegex(ValueError, "2 masks for 3 images"):
            self.call("OtcolorMatch", image=batch(CAT, CAT, CAT), reference=truth, mask=masks)

    def test_an_empty_mask_is_reported(self):
        inputs = {"image": batch(CAT), "reference": batch(CUP), "mask": torch.zeros(64, 64)}
        image, report = self.call("OtcolorMatch", **inputs)
        self.assertTrue(torch.equal(image, batch(CAT)))
        self.assertIn("warning: ", report)

    def test_deflicker(self):
        frames = batch(*flickering())
        image, _ = self.call("OtcolorDeflicker", image=frames)
        self.assertLess(error(image[5], image[6]), error(frames[5], frames[6]) / 5)
        self.assertIn("one frame", self.call("OtcolorDeflicker", image=frames[:1])[1])

    def test_a_look_from_the_input_folder(self):
        corners = (f"{1 - r} {1 - g} {1 - b}\n" for b, g, r in np.ndindex(2, 2, 2))
        folders = SimpleNamespace(get_input_directory=lambda: str(self.folder))
        with mock.patch.dict(sys.modules, folder_paths=folders):
            absent = self.nodes["OtcolorApplyLook"].IS_CHANGED(look="negative.cube", strength=1)
            (self.folder / "negative.cube").write_text("LUT_3D_SIZE 2\n" + "".join(corners))
            self.assertNotEqual(
                self.nodes["OtcolorApplyLook"].IS_CHANGED(look="negative.cube"), absent
            )
            image, _ = self.call("OtcolorApplyLook", image=batch(CAT, CUP), look="negative.cube")
        self.assertLess(error(image, 1 - batch(CAT, CUP)), 1e-4)

    def test_the_report_is_shown_and_cancel_stops_the_run(self):
        server, management = mock.Mock(), mock.Mock()
        inputs = {"image": batch(CAT), "reference": batch(CUP), "node_id": "7"}
        with mock.patch.dict(sys.modules, {"server": server, "comfy.model_management": management}):
            _, report = self.call("OtcolorMatch", **inputs)
            server.PromptServer.instance.send_progress_text.assert_called_once_with(report, "7")
            management.throw_exception_if_processing_interrupted.side_effect = InterruptedError
            with self.assertRaises(InterruptedError):
                self.call("OtcolorMatch", **inputs)

    def test_the_example_workflow_restores_an_inpainted_picture(self):
        (path,) = self.pack.glob("example_workflows/*.json")
        (node,) = (n for n in json.loads(path.read_text())["nodes"] if n["type"] in self.nodes)
        settings = dict(zip(self.widgets(node["type"]), node["widgets_values"], strict=True))
        truth = CUP.copy()
        truth[30:70, 50:100] = CAT[30:70, 50:100]
        inpainted = batch(cast(truth, [0.95, 0.8, 0.9]))
        image, _ = self.call(node["type"], image=inpainted, reference=batch(CUP), **settings)
        self.assertLess(error(image, batch(truth)), 1.5 / 255)

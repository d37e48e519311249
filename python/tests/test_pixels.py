"""The package gives the command's pixels, in the caller's shape and type."""

import itertools

import numpy as np
import otcolor
from PIL import Image
from support import CAT, CHECKOUT, CUP, ROCKET, Case, cast, error, flickering, floats

RAMP = np.linspace(0, 255, 150).astype(np.uint8)[None].repeat(100, 0)


class OnePicture(Case):
    def test_uint8_from_arrays_images_and_paths(self):
        source, reference = self.save("a.png", CAT), self.save("b.png", ROCKET)
        self.command(source, reference, "-o", "out.png")
        images = Image.fromarray(CAT), Image.fromarray(ROCKET)
        for pair in ((CAT, ROCKET), images, (source, str(reference))):
            self.assert_same(otcolor.transfer(*pair), self.load("out.png"))

    def test_uint16_and_floats(self):
        noise = np.random.default_rng(0).integers(0, 256, CAT.shape, np.uint16)
        source, reference = (x.astype(np.uint16) * 256 + noise for x in (CAT, ROCKET))
        paths = self.save("a.png", source), self.save("b.png", reference)
        self.command(*paths, "-o", "out.png")
        want = self.load16("out.png", CAT.shape)
        self.assert_same(otcolor.transfer(source, reference), want)
        self.assert_same(otcolor.transfer(*paths), want)
        for kind in (np.float32, np.float64):
            got = otcolor.transfer(*((x / 65535).astype(kind) for x in (source, reference)))
            self.assertEqual(got.dtype, kind)
            np.testing.assert_allclose(got, want / 65535, rtol=0, atol=0.01 / 65535)

    def test_every_layout_survives_the_journey(self):
        layouts = [(), (1,), (2,), (3,), (4,)]
        for channels, kind in itertools.product(layouts, ["u1", "<u2", ">u2", "f2", "f4", "f8"]):
            with self.subTest(channels=channels, kind=kind):
                values = np.random.default_rng(1).random((9, 7, *channels))
                white = 1 if "f" in kind else np.iinfo(kind).max
                source = (values * white).astype(kind).swapaxes(0, 1)[::-1]
                source.flags.writeable = False
                got = otcolor.transfer(source, CUP, strength=0)
                self.assertEqual((got.shape, got.dtype), (source.shape, source.dtype))
                np.testing.assert_allclose(got, source, rtol=0, atol=1 / 65535)

    def test_a_picture_of_many_bands_and_strips(self):
        source = floats(np.random.default_rng(2).integers(0, 65536, (400, 500, 3), np.uint16))
        self.assert_same(otcolor.transfer(source, CUP, strength=0), source)

    def test_alpha_weighs_the_fit_and_is_kept(self):
        source = np.dstack([CAT, RAMP])
        self.command(self.save("a.png", source), self.save("b.png", ROCKET), "-o", "out.png")
        self.assert_same(otcolor.transfer(source, ROCKET), self.load("out.png"))
        opaque = np.dstack([CAT, np.full_like(RAMP, 255)])
        self.assert_same(otcolor.transfer(opaque, ROCKET)[..., 3], opaque[..., 3])

    def test_grey_stays_grey(self):
        grey, reference = CAT[..., 1], ROCKET[..., 1]
        self.command(self.save("a.png", grey), self.save("b.png", reference), "-o", "out.png")
        want = np.atleast_3d(self.load("out.png"))[..., 0]
        self.assert_same(otcolor.transfer(grey, reference), want)
        toned = otcolor.transfer(np.dstack([grey] * 3), ROCKET)
        self.assertLess(error(otcolor.transfer(grey, ROCKET), toned @ [0.21, 0.72, 0.07]), 1)

    def test_pil_modes(self):
        for mode, plain in {"P": "RGB", "CMYK": "RGB", "1": "L", "LA": "LA"}.items():
            image = Image.fromarray(CAT).convert(mode)
            self.assert_same(
                otcolor.transfer(image, CUP, strength=0), np.array(image.convert(plain))
            )
        deep = RAMP.astype(np.uint16) * 251
        Image.fromarray(deep).save(self.folder / "deep.png")
        with Image.open(self.folder / "deep.png") as image:
            self.assert_same(otcolor.transfer(image, CUP, strength=0), deep)

    def test_a_pil_image_keeps_its_profile(self):
        with Image.open(CHECKOUT / "testdata/rocket.jpg") as tagged:  # Adobe RGB
            profile = tagged.info["icc_profile"]
        Image.fromarray(ROCKET).save(self.folder / "wide.png", icc_profile=profile)
        with Image.open(self.folder / "wide.png") as image:
            got = otcolor.transfer(CAT, image)
        self.assert_same(got, otcolor.transfer(CAT, self.folder / "wide.png"))
        self.assertGreater(error(got, otcolor.transfer(CAT, ROCKET)), 0.5)

    def test_masks_and_pooled_references(self):
        half = RAMP > 127
        self.command(
            self.save("a.png", CAT),
            *("--ref", self.save("b.png", ROCKET), "--ref", self.save("c.png", CUP)),
            *("--ref-mask", self.save("ramp.png", RAMP), "--ref-mask", self.save("half.png", half)),
            *("--mask", "half.png", "-o", "out.png"),
        )
        got = otcolor.transfer(CAT, [ROCKET, CUP], mask=half, ref_mask=[RAMP, half])
        self.assert_same(got, self.load("out.png"))
        self.assert_same(got[~half], CAT[~half])

    def test_a_saved_look_repeats_its_result(self):
        look = self.folder / "look.cube"
        want = otcolor.transfer(CAT, ROCKET, lut=look, regrain=0)
        self.assertLess(error(otcolor.apply(look, CAT), want), 1)
        self.assertGreater(error(CAT, want), 5)


class SeveralPictures(Case):
    def save_all(self, name, frames):
        for k, frame in enumerate(frames):
            self.save(f"{name}/{k:02}.png", frame)
        return name

    def load_all(self, count):
        return np.stack([self.load(f"out/{k:02}.png") for k in range(count)])

    def test_a_stack_with_one_look(self):
        frames, runs = np.stack([CAT, CUP]), []
        reference = self.save("b.png", ROCKET)
        self.command(self.save_all("in", frames), "--ref", reference, "--shared", "-o", "out")
        got = otcolor.transfer(frames, ROCKET, shared=True, report=runs.append)
        self.assert_same(got, self.load_all(2))
        self.assertEqual([report["source"] for report in runs], ["source[0]", "source[1]"])

    def test_a_stack_of_one(self):
        self.assert_same(otcolor.transfer(CAT[None], CUP[None]), otcolor.transfer(CAT, CUP)[None])

    def test_pairs_go_by_position_whatever_their_names(self):
        truths, reports = [CUP, CAT, ROCKET[:80]], []
        sources = [cast(truth, [0.9, 0.7, 0.8]) for truth in truths]
        sources[:2] = self.save("z/same.png", sources[0]), self.save("a/same.png", sources[1])
        references = [CUP, self.save("other.png", CAT), truths[2]]
        results = otcolor.transfer(sources, references, pair=True, report=reports.append)
        for result, truth in zip(results, truths, strict=True):
            self.assertLess(error(result, truth), 1.5)
        self.assertEqual(
            [report["source"] for report in reports], [*map(str, sources[:2]), "source[2]"]
        )

    def test_deflicker(self):
        self.command("deflicker", self.save_all("in", flickering()), "--window", "8", "-o", "out")
        self.assert_same(otcolor.deflicker(flickering(), window=8), self.load_all(12))

    def test_balance_holds_its_key(self):
        whole = np.array(Image.open(CHECKOUT / "testdata/coffee.png"))
        left, right, reports = whole[:, :400], whole[:, 200:], []
        got = otcolor.balance([cast(left, [0.7, 0.8, 0.9]), right], key=1, report=reports.append)
        self.assertLess(error(got[0], left), 2)
        self.assert_same(got[1], right)
        self.assertEqual(reports[0]["balance"]["neighbours"], ["source[1]"])

    def test_each_pictures_look_is_named_by_its_index(self):
        pictures, reports = [CUP, cast(CUP, [0.7, 0.8, 0.9])], []
        otcolor.balance(pictures, key=0, lut=self.folder / "{name}.cube", report=reports.append)
        self.assertEqual(reports[1]["looks"], [str(self.folder / "0000001.cube")])
        self.assertLess(error(otcolor.apply(reports[1]["looks"][0], pictures[1]), CUP), 2)

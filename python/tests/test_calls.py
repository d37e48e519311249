"""Options, errors, warnings and interrupts."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import otcolor
from support import CAT, CUP, Case, flickering, floats

# The flags that are about files and messages, which the package sets itself or has no use for.
NOT_OPTIONS = {
    *("ref", "output", "format", "quality", "strip", "in-place"),
    *("recursive", "files-from", "skip-existing", "shard"),
    *("json", "quiet", "verbose", "version", "help"),
}


class Options(Case):
    def test_options_are_the_commands_flags(self):
        for command, options in (
            ([], otcolor.TransferOptions),
            (["apply"], otcolor.ApplyOptions),
            (["balance"], otcolor.BalanceOptions),
            (["deflicker"], otcolor.DeflickerOptions),
        ):
            text = self.command(*command, "--help")
            flags = set(re.findall(r"^    (?:-\w, )?--([\w-]+)", text, re.MULTILINE))
            names = options.__annotations__.keys() - {"report", "poll"}
            with self.subTest(command):
                self.assertEqual({name.replace("_", "-") for name in names}, flags - NOT_OPTIONS)

    def test_an_unknown_option(self):
        with self.assertRaisesRegex(TypeError, "no option 'in_place'"):
            otcolor.transfer(CAT, CUP, in_place=True)

    def test_a_value_is_never_a_flag(self):
        with self.assertRaisesRegex(otcolor.UsageError, "--match"):
            otcolor.transfer(CAT, CUP, match="--version")

    def test_odd_relative_names_are_only_names(self):
        want = otcolor.transfer(CAT, CUP)
        self.addCleanup(os.chdir, Path.cwd())
        os.chdir(self.folder)
        for name in ("-", "--help", "apply", "a b;$(c) 'é'\n.png"):
            self.save("cup.png", CUP).rename(name)
            self.assert_same(otcolor.transfer(CAT, name), want)
            self.assert_same(otcolor.transfer(name, CAT, strength=0), CUP)
        otcolor.transfer(CAT, CUP, lut="-look.cube")
        self.assertTrue((self.folder / "-look.cube").is_file())


class Faults(Case):
    def test_bad_arrays_are_named(self):
        for source, kind, words in (
            (CAT.astype(int), TypeError, "source is int"),
            (CAT > 0, TypeError, "only a mask"),
            (CAT.transpose(2, 0, 1), ValueError, r"\(3, 100, 150\)"),
            (CAT[:0], ValueError, "shape"),
            ([], ValueError, "no pictures"),
            (CAT * 1.0, ValueError, "scaled from 0 to 1"),
            ([CAT, np.full((9, 9), np.nan)], ValueError, r"source\[1\].*finite"),
        ):
            with self.subTest(words), self.assertRaisesRegex(kind, words):
                otcolor.transfer(source, CUP)

    def test_bad_references(self):
        with self.assertRaisesRegex(TypeError, "reference"):
            otcolor.transfer(CAT, None)
        with self.assertRaisesRegex(ValueError, "1 for 2"):
            otcolor.transfer([CAT, CAT], [CUP], pair=True)

    def test_a_stack_of_masks(self):
        with self.assertRaisesRegex(ValueError, "mask must be one picture"):
            otcolor.transfer([CAT, CAT], CUP, mask=np.ones((2, 9, 9, 1)))

    def test_the_commands_errors_name_the_callers_pictures(self):
        with self.assertRaisesRegex(otcolor.OtcolorError, r"^source\[1\]: .*nothing in common"):
            otcolor.transfer([CUP, CAT], CUP, match="scene")
        for name in ("broken.png", "notes.txt"):
            (path := self.folder / name).write_text("not a picture")
            for source in (path, [CAT, path]):
                with self.assertRaisesRegex(otcolor.OtcolorError, re.escape(str(path))):
                    otcolor.transfer(source, CUP)
        with self.assertRaisesRegex(otcolor.OtcolorError, "absent"):
            otcolor.transfer(self.folder / "absent.png", CUP)

    def test_warnings_point_at_the_caller(self):
        with self.assertWarnsRegex(otcolor.OtcolorWarning, "^source: ") as caught:
            otcolor.transfer(CAT, CUP, mask=np.zeros((4, 4), bool))
        self.assertEqual(caught.filename, __file__)
        with self.assertWarnsRegex(otcolor.OtcolorWarning, "clipped"):
            got = otcolor.transfer(floats(CUP) * 1.2, CAT, strength=0)
        self.assertEqual(got.max(), 1)

    def test_no_command(self):
        with (
            mock.patch("otcolor._command.bundled", list),
            mock.patch.dict(os.environ, PATH=str(self.folder)),
            self.assertRaisesRegex(otcolor.OtcolorError, "go install"),
        ):
            otcolor.transfer(CAT, CUP)


class Processes(Case):
    @contextlib.contextmanager
    def watched(self):
        """Collect the processes that are started, and keep temporary files in the test's folder."""
        processes, start = [], subprocess.Popen

        def record(*arguments, **options):
            processes.append(start(*arguments, **options))
            return processes[-1]

        with (
            mock.patch("subprocess.Popen", record),
            mock.patch.object(tempfile, "tempdir", str(self.folder)),
        ):
            yield processes
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_stack_is_one_run(self):
        with self.watched() as processes:
            otcolor.transfer(flickering(3), CAT)
        self.assertEqual(len(processes), 1)

    def test_an_interrupt_leaves_nothing(self):
        # A shell starts background jobs with SIGINT ignored.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, before)
        with self.watched() as processes, self.assertRaises(KeyboardInterrupt):
            otcolor.transfer(flickering(200), CAT, poll=lambda: signal.raise_signal(signal.SIGINT))
        self.assertNotIn(processes[0].returncode, (None, 0))

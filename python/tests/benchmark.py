"""Times the package against the command on the same pixels, and prints the ratios.

The command reads and writes uncompressed TIFF, which is its fastest case.
"""

import resource
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import otcolor
from otcolor import _pixels
from support import floats, photo


def seconds(work):
    """Return the clock time, and the processor time of this process and the command."""

    def now():
        command = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), time.process_time() + sum(command[:2])])

    start = now()
    work()
    return now() - start


def compare(name, source, reference, rounds, **switches):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").mkdir()
        for k, frame in enumerate(source if source.ndim == 4 else [source]):
            _pixels.write(Path(folder, f"in/{k:03}.tif"), frame, b"")
        _pixels.write(Path(folder, "ref.tif"), reference, b"")
        given = "in" if source.ndim == 4 else "in/000.tif"
        flags = ["-q", "--quality=100", *(f"--{switch}" for switch in switches)]
        times = []
        for k in range(rounds):
            command = ["otcolor", given, "ref.tif", "-o", f"out{k}/", *flags]
            own = seconds(partial(subprocess.run, command, cwd=folder, check=True))
            times.append((own, seconds(partial(otcolor.transfer, source, reference, **switches))))
    own, package = np.median(times, 0)
    clock, processor = package / own
    print(f"{name:32} command {own[0]:6.3f} s; ratio {clock:.2f}, or {processor:.2f} in CPU time")


if __name__ == "__main__":
    still, rocket = photo("astronaut.png", (1024, 1024)), photo("rocket.jpg", (1024, 1024))
    wide = photo("coffee.png", (832 + 2 * 81, 480))
    frames = np.stack([wide[:, 2 * k : 2 * k + 832] for k in range(81)])
    for kind, convert in (("uint8", np.asarray), ("float32", floats)):
        compare(f"1024×1024, {kind}", convert(still), convert(rocket), 11)
        compare(f"81 frames of 832×480, {kind}", convert(frames), convert(rocket), 3)
        compare("the same with one look", convert(frames), convert(rocket), 3, shared=True)

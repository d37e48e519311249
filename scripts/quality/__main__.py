"""Score otcolor, print each figure beside its limit, and update the tables of docs/quality.md.

The exit code is 0 if every figure is within its limit, 1 if any is not or otcolor fails, and 2 if
something that is needed is missing.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from . import tables
from .command import MissingError, Otcolor
from .limits import SCORERS, Scorer
from .photos import Photos

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs/quality.md"
PASSED, MISSED, INCOMPLETE = 0, 1, 2


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/quality/run", description=__doc__)
    add = parser.add_argument
    add("scorers", nargs="*", metavar="SCORER", help=f"any of {', '.join(SCORERS)}; default: all")
    add("--binary", metavar="FILE", help="the otcolor to score; default: build this checkout")
    add(
        "--shared",
        type=Path,
        metavar="DIR",
        default=os.environ.get("OTCOLOR_SHARED") or ROOT.parent / "shared",
        help="the outside data; default: $OTCOLOR_SHARED, or else `shared` beside the checkout",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        default=ROOT / "out.quality",
        help="where the sheets and each trial's files go; default: out.quality in the checkout",
    )
    add("--keep-docs", action="store_true", help="leave docs/quality.md as it is")
    add(
        "--flags",
        type=shlex.split,
        default=[],
        help="more flags for otcolor, as in --flags='--local 0'; implies --keep-docs",
    )
    arguments = parser.parse_intermixed_args()
    if unknown := [name for name in arguments.scorers if name not in SCORERS]:
        parser.error(f"there is no scorer {unknown[0]!r}; choose from {', '.join(SCORERS)}")
    if arguments.binary and not shutil.which(arguments.binary):
        parser.error(f"{arguments.binary} is not a program")
    return arguments


def build(folder: Path) -> str:
    if not shutil.which("go"):
        raise MissingError("Go, to build otcolor; or name a built one with --binary")
    binary = str(folder / "otcolor")
    subprocess.run(["go", "build", "-o", binary, "./cmd/otcolor"], cwd=ROOT, check=True)
    return binary


def run_scorer(scorer: Scorer, otcolor: Otcolor, photos: Photos, *, update_docs: bool) -> int:
    """Run one scorer, report its figures, and return its exit code."""
    print(f"\n== {scorer.name} ({otcolor.folder})", flush=True)
    try:
        scores = scorer.measure(otcolor, photos)
    except MissingError as missing:
        print(f"not run: it needs {missing}")
        return INCOMPLETE
    except subprocess.CalledProcessError as failure:
        print(f"failed with exit code {failure.returncode}: {shlex.join(map(str, failure.cmd))}")
        return MISSED
    print(tables.as_text(scorer, scores), flush=True)
    if update_docs:
        tables.rewrite(PAGE, scorer, scores)
    return PASSED if all(figure.met_by(scores) for figure in scorer.figures) else MISSED


def main() -> int:
    arguments = parse_arguments()
    photos = Photos(arguments.shared.resolve())
    if photos.faults:
        print(photos.describe_faults(), file=sys.stderr)
    if photos.all_missing():
        return INCOMPLETE
    out = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    binary = arguments.binary or build(out)
    update_docs = not (arguments.keep_docs or arguments.flags)

    outcomes = {}
    for name in arguments.scorers or SCORERS:
        scorer = SCORERS[name]
        otcolor = Otcolor(binary, [*scorer.flags, *arguments.flags], out / name)
        outcomes[name] = run_scorer(scorer, otcolor, photos, update_docs=update_docs)

    print()
    for code, label in ((PASSED, "Within limits"), (MISSED, "Missed"), (INCOMPLETE, "Not run")):
        if names := [name for name, outcome in outcomes.items() if outcome == code]:
            print(f"{label}: {', '.join(names)}")
    return max(outcomes.values())


if __name__ == "__main__":
    try:
        sys.exit(main())
    except MissingError as missing:
        print(f"quality: this needs {missing}", file=sys.stderr)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"quality: {error}", file=sys.stderr)
    sys.exit(INCOMPLETE)

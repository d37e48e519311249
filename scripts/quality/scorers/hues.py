"""What looks do to the colours of things, on stock photos that roles.csv sorts by kind.

The sheet shows source, reference and result, three pairs to a row.
"""

import numpy as np

from ..command import Otcolor
from ..grades import linear
from ..measures import Lab, Scores, before, chroma_and_hue, delta_e, lab, mean, share_left
from ..photos import Photos, read_table
from ..pictures import LEFT_HALF, RIGHT_HALF, Picture, Trial, crop, draw_sheet

TO_CAMERA_GAMUT = np.array([[0.585, 0.323, 0.092], [0.079, 0.82, 0.101], [0.023, 0.114, 0.863]])


def through(cube: str, picture: Picture) -> Picture:
    """Apply the text of a plain 3D .cube file, trilinearly."""
    table = np.array([line.split() for line in cube.splitlines() if line[:1].isdigit()], float)
    size = round(len(table) ** (1 / 3))
    position = picture * (size - 1)
    low = np.minimum(position.astype(int), size - 2)
    result = np.zeros(picture.shape)
    for corner in np.ndindex(2, 2, 2):
        weight = np.where(corner, position - low, 1 - position + low).prod(-1)
        result += weight[..., None] * table[(low + corner) @ [1, size, size * size]]
    return result.clip(0, 1)


def as_log(picture: Picture) -> Picture:
    """Unroll the highlights, and encode with a camera's wide gamut and log curve."""
    light = linear(picture)
    light = (0.95 * light / (1.12 - light)) @ TO_CAMERA_GAMUT.T
    return np.where(light < 0.01, 5.6 * light + 0.125, 0.2415 * np.log10(light + 0.00873) + 0.5982)


def score_things(source: Lab, result: Lab) -> tuple[float, float, float]:
    """Return the percentages turned and merged, and the whites' chroma: NaN if there are few."""
    given, made = (image[::4, ::4].reshape(-1, 3) for image in (source, result))
    (chroma, hue), (new_chroma, new_hue) = chroma_and_hue(given), chroma_and_hue(made)
    coloured, white = (chroma > 20) & (given[:, 0] > 20), (chroma < 6) & (given[:, 0] > 80)
    turned = (np.abs((new_hue - hue + 180) % 360 - 180) > 35) | (new_chroma < chroma / 3)
    partner = np.random.default_rng(0).permutation(len(given))
    gap, new_gap = (np.linalg.norm(x[:, 1:] - x[partner, 1:], axis=-1) for x in (given, made))
    return (
        100 * turned[coloured].mean(),
        100 * np.mean((new_gap < gap / 3)[gap > 30]),
        new_chroma[white].mean() if white.mean() > 0.02 else np.nan,
    )


def film_trials(things: list[Picture], others: list[Picture], cubes: list[str]) -> list[Trial]:
    trials = []
    for k, cube in enumerate(cubes * 2):
        photo = things[k % len(things)]
        trials.append(Trial(photo, through(cube, others[2 * k]), through(cube, photo)))
    return trials


def log_trial(photo: Picture) -> Trial:
    truth = crop(photo, LEFT_HALF)
    return Trial(as_log(truth), crop(photo, RIGHT_HALF), truth)


def measure(otcolor: Otcolor, photos: Photos) -> Scores:
    roles: dict[str, list[Picture]] = {}
    for row in read_table(photos.path("stock/roles.csv")):
        roles.setdefault(row["role"], []).append(photos.load(f"stock/{row['file']}", 400))
    cubes = [path.read_text(encoding="utf-8") for path in photos.matching("looks/*.cube")]
    things, moods = roles["things"], roles["mood"]

    pairs = [(a, moods[(k + step) % len(moods)]) for step in (0, 7) for k, a in enumerate(things)]
    kept = [(a, b, otcolor.transfer(a, b)) for a, b in pairs]
    repainted = [(a, b, otcolor.transfer(a, b)) for a in roles["plain"] for b in roles["drenched"]]
    filmed, finished = (
        [(a, b, otcolor.transfer(a, b), truth) for a, b, truth in trials]
        for trials in (film_trials(things, roles["other"], cubes), map(log_trial, things[::2]))
    )
    shown = kept + repainted + [row[:3] for row in filmed[::2] + finished]
    draw_sheet(otcolor.folder / "sheet.png", shown, (200, 200), per_row=3)

    turned, merged, white = np.transpose([score_things(lab(a), lab(made)) for a, _, made in kept])
    return {
        "turned": turned.mean(),
        "merged": merged.mean(),
        "white": float(np.nanpercentile(white, 90)),
        "left": share_left([lab(image) for image in triple] for triple in kept),
        "drenched": share_left([lab(image) for image in triple] for triple in repainted),
        "film": mean(delta_e(result, truth) for *_, result, truth in filmed),
        before("film"): mean(delta_e(source, truth) for source, *_, truth in filmed),
        "flat": mean(delta_e(result, truth) for *_, result, truth in finished),
    }

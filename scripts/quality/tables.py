"""Shows a scorer's figures beside their limits, on the terminal and in the docs."""

import math
import re
from pathlib import Path

from .command import MissingError
from .limits import Scorer
from .measures import Scores, before


def cells(scorer: Scorer, scores: Scores) -> list[list[str]]:
    """Return a heading, and then a row for each figure."""

    def shown(value: float | None) -> str:
        if value is None:
            return ""
        return f"{value:.2f}" if math.isfinite(value) else "failed"

    rows = [["Figure", "What it measures", "Before", "Result", "Limit"]]
    for figure in scorer.figures:
        given, result = shown(scores.get(before(figure.name))), shown(scores[figure.name])
        limit = "none" if figure.limit is None else f"{figure.limit:g}"
        verdict = "" if figure.met_by(scores) else " (missed)"
        rows.append([figure.name, figure.meaning, given, result, limit + verdict])
    if not any(row[2] for row in rows[1:]):
        return [row[:2] + row[3:] for row in rows]
    return rows


def as_text(scorer: Scorer, scores: Scores) -> str:
    lines = (
        f"{name:16}{''.join(f'{value:>8}' for value in values)}  {limit:15}{meaning}"
        for name, meaning, *values, limit in cells(scorer, scores)
    )
    return "\n".join(lines)


def as_markdown(scorer: Scorer, scores: Scores) -> str:
    heading, *rows = (f"| {' | '.join(row)} |\n" for row in cells(scorer, scores))
    rule = "|---" * (heading.count("|") - 1) + "|\n"
    return "".join([heading, rule, *rows])


def rewrite(page: Path, scorer: Scorer, scores: Scores) -> None:
    """Replace the table that follows the scorer's marker, and nothing else."""
    marker = f"<!-- scripts/quality/run {scorer.name} -->"
    text, found = re.subn(
        re.escape(marker) + r"\n+(\|.*\n)*\n*",
        lambda _: f"{marker}\n\n{as_markdown(scorer, scores)}\n",
        page.read_text(encoding="utf-8"),
    )
    if found != 1:
        raise MissingError(f"the line {marker} once in {page}")
    page.write_text(text, encoding="utf-8")

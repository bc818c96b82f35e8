"""A scan's further curves, each as a figure of its own, so that it is drawn as any curve is, with its own threshold."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from qtldesk.project.figures import CurvesFigure


class Further(NamedTuple):
    """The key of a further curve among a plot's lines."""

    scan: Hashable
    part: str


def with_further_curves(scans: Mapping[Hashable, CurvesFigure], current: Hashable) -> dict[Hashable, CurvesFigure]:
    """Only the current scan shows them, since more would be a tangle. They take the colours that are free."""
    drawn: dict[Hashable, CurvesFigure] = {}
    taken = {scan.colour for scan in scans.values()}
    free = (colour for colour in count() if colour not in taken)
    for key, scan in scans.items():
        drawn[key] = scan
        if key != current:
            continue
        # A hidden curve keeps its colour, so that the others keep theirs.
        for part, colour in zip(scan.parts, free, strict=False):
            if part.key in scan.hidden_parts:
                continue
            drawn[key] = replace(scan, title=f"{scan.whole}: {scan.title}")
            drawn[Further(key, part.key)] = CurvesFigure(
                study=scan.study,
                title=part.title,
                curves=tuple(curve.part(part.key) for curve in scan.curves),
                test=scan.test and scan.test.part(part.key),
                is_provisional=scan.is_provisional,
                is_outdated=scan.is_outdated,
                colour=colour,
            )
    return drawn

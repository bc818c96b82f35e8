"""Labels that differ only in case or spaces, as E1, e1 and "E 1" do, are one level of a field book's column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.remarks import Remarks, quoted


def folded(label: str) -> str:
    """A space between two digits stays, since "1 12" is not "11 2"."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(label.casefold().split()))


def usual_spellings(labels: Iterable[str], what: str, remarks: Remarks) -> dict[str, str]:
    """By each label: the commonest of its spellings. `what` names the labels in the remark."""
    groups = defaultdict(list)
    for label, _ in Counter(labels).most_common():
        groups[folded(label)].append(label)
    if joined := [" = ".join(quoted(group)) for group in groups.values() if len(group) > 1]:
        text = (
            f"Among {what}, spellings that differ only in case or spaces were taken as one: {listing(joined, most=3)}."
        )
        remarks.append(Decision("", f"{joined[0]} among {what}", text))
    return {label: group[0] for group in groups.values() for label in group}

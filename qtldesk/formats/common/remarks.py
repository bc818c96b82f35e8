"""What reading has to tell the user: plain sentences, and decisions that can be changed."""

from collections.abc import Iterable
from dataclasses import replace

from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.study import Study

Remark = str | Decision
Remarks = list[Remark]


def with_remarks(study: Study, remarks: Iterable[Remark]) -> Study:
    """The study with these remarks in place of those that it has. Each is kept once."""
    distinct = list(dict.fromkeys(remarks))
    sentences = (remark if isinstance(remark, str) else remark.text for remark in distinct)
    return replace(
        study,
        warnings=tuple(sentence for sentence in sentences if sentence),
        decisions=tuple(remark for remark in distinct if isinstance(remark, Decision)),
    )


def remarks_of(study: Study) -> Remarks:
    """The reverse of `with_remarks`."""
    spoken = {decision.text: decision for decision in study.decisions if decision.text}
    silent = [decision for decision in study.decisions if not decision.text]
    return [*silent, *(spoken.get(sentence, sentence) for sentence in study.warnings)]


def about(subject: str, remark: Remark) -> Remark:
    """The remark, for one of several files or families."""
    if isinstance(remark, str):
        return f"{subject}: {remark}"
    return replace(remark, text=remark.text and f"{subject}: {remark.text}")


def doubt(text: str, option: str = "", traits: tuple[str, ...] = ()) -> Decision:
    """A sentence that is shown beside results."""
    return Decision(option, summary="", text=text, doubtful=True, traits=traits)


def quoted(words: Iterable[str]) -> list[str]:
    return [f"“{word[:40]}”" for word in words]

"""The rows of a teacher's answer key: the truth, and beside it what each student should find."""

from qtldesk.engine.analyses.classroom.answers import Answer, Answers
from qtldesk.engine.analyses.classroom.experiment import Experiment
from qtldesk.engine.analyses.classroom.replicates import POSITION, short_name, true_values
from qtldesk.engine.core.prose import significant

#: Cells by their headings.
KeyRow = dict[str, object]
_DIGITS = 4


def key_rows(file: str, experiment: Experiment, found: Answers) -> list[KeyRow]:
    """`experiment` is this student's own."""
    design: KeyRow = {
        "population": experiment.design.title,
        "heritability": round(experiment.explained, 3) if experiment.has_effects else "",
        "seed": experiment.seed,
        "all true QTL": experiment.truth(),
    }
    return [
        {"file": file, "verdict": answer.verdict}
        | _place(experiment, answer, found.threshold)
        | _effects(experiment, answer)
        | design
        for answer in found.answers
    ]


def _place(experiment: Experiment, answer: Answer, threshold: float) -> KeyRow:
    peak = answer.peak.peak
    return {
        "QTL": "" if answer.qtl is None else f"Q{answer.qtl + 1}",
        "chr": peak.chromosome,
        "true cM": "" if answer.qtl is None else experiment.qtl[answer.qtl].position,
        "peak cM": round(peak.position, 1),
        "1.5-LOD from": round(peak.support[0], 1),
        "1.5-LOD to": round(peak.support[1], 1),
        "LOD": round(peak.lod, 2),
        "LOD given linked peaks": "" if peak.given_others is None else round(peak.given_others, 2),
        "5% threshold": round(threshold, 2),
        "p": answer.peak.p_text,
        "fitted cM": round(answer.fit.qtl[0].position, 1),
    }


def _effects(experiment: Experiment, answer: Answer) -> KeyRow:
    truth = {} if answer.qtl is None else true_values(experiment.plan(), answer.qtl)
    cells: KeyRow = {}
    for parameter in answer.fit.parameters:
        meaning = parameter.meaning
        if meaning is not None and meaning.qtl and meaning != POSITION:
            name = short_name(meaning)
            cells[f"true {name}"] = _number(truth.get(meaning, 0.0) if truth else None)
            cells[name] = _number(parameter.estimate)
            cells[f"SE of {name}"] = _number(parameter.se)
    return cells


def _number(value: float | None) -> float | str:
    return "" if value is None else float(significant(value, _DIGITS))


def key_table(rows: list[KeyRow]) -> list[list[object]]:
    """With the headings on top."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return [[*headings], *([row.get(heading, "") for heading in headings] for row in rows)]

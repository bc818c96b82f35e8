"""The chances and odds ratios of a QTL's genotypes, as tables."""

from collections.abc import Sequence

from qtldesk.engine.analyses.estimates.chance_words import adjusted_for
from qtldesk.engine.analyses.estimates.qtl import OddsRatio, Qtl
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.core.meaning import SPIKE
from qtldesk.engine.core.prose import significant
from qtldesk.project.blocks import TITLE, Cell, Column, Row, Table, Value
from qtldesk.project.wording.numbers import NO_NUMBER, percent

ODDS = (
    "Odds are a chance divided by its opposite, so 75% is 3 to 1. A ratio of 1 means no difference between the "
    "genotypes, among individuals that are alike in any covariates and other QTL. Where it happened to all or none of "
    "a genotype, the interval is the exact one of the counts."
)
_CHANCE = (
    "From the model: the average chance if every individual had this genotype, and kept its own covariates and other "
    "QTL. The counts beside it are of the individuals likeliest to have the genotype, and so may differ."
)
_RATIO_COLUMN = Column("Odds ratio", ODDS, numeric=True)
_INTERVAL_COLUMN = Column("95% interval", numeric=True)


def chance_table(qtl: Sequence[Qtl], fit: FitResult) -> Table:
    """Of some or all of the fit's QTL. It has no rows unless the model gives chances."""
    rows = []
    for prefix, one in _numbered(qtl):
        for genotype in one.classes:
            if (chance := genotype.chance) is None:
                continue
            name = f"{prefix}{genotype.mean.name}"
            values: dict[str, Value] = {TITLE: name, "Count": chance.count, "n": chance.total}
            low, high = chance.interval
            interval = Cell(f"{low:.0%} to {high:.0%}", {"{} from (%)": 100 * low, "{} to (%)": 100 * high})
            title = Cell(f"{name} ({chance.count} of {chance.total})", values)
            rows.append(Row((title, percent(chance.estimate, 0), interval), hint=_CHANCE))
    event = qtl[0].event if qtl else ""
    others = adjusted_for(fit.settings.model, len(fit.qtl))
    columns = (Column(event, exported_as="Genotype"), Column("Chance", _CHANCE, numeric=True), _INTERVAL_COLUMN)
    if not others:
        return Table(f"The chance that {event}", columns, rows)
    return Table(f"The chance that {event}, adjusted for {others}", columns, rows, caption=_CHANCE)


def odds_table(qtl: Sequence[Qtl]) -> Table:
    rows = [
        Row((_pair_cell(prefix, ratio), _ratio_cell(ratio), _interval_cell(ratio)), hint=f"{ratio.name}. {ODDS}")
        for prefix, one in _numbered(qtl)
        for ratio in one.odds_ratios
    ]
    ratios = Column("Ratio", ODDS, numeric=True, exported_as=_RATIO_COLUMN.title)
    columns = (Column("Odds", exported_as="Genotypes"), ratios, _INTERVAL_COLUMN)
    return Table("Odds ratios", columns, rows)


def odds_of_found(qtl: Sequence[FoundQtl]) -> Table:
    """For paper, where the table of all QTL has no room for them."""
    rows = [
        Row((one.name, part_text(one.acts_on), one.event, ratio.name, _ratio_cell(ratio), _interval_cell(ratio)))
        for one in qtl
        for ratio in one.odds_ratios
    ]
    part = Column("Acts on")
    columns = (Column("QTL"), part, Column("Odds that"), Column("Genotypes"), _RATIO_COLUMN, _INTERVAL_COLUMN)
    return Table("Odds ratios of the QTL", columns, rows, rows_to_print=max(len(rows), 1)).without_empty(part)


def _numbered(qtl: Sequence[Qtl]) -> list[tuple[str, Qtl]]:
    return [(f"Q{number} " if len(qtl) > 1 else "", one) for number, one in enumerate(qtl, 1)]


def _pair_cell(prefix: str, ratio: OddsRatio) -> Cell:
    """Short enough for a pane: "Q1 AA/AB female". The two genotypes' group is named once."""
    first = " ".join(word for word in ratio.first.split() if word not in ratio.second.split()[1:])
    return Cell(f"{prefix}{first}/{ratio.second}", f"{prefix}{ratio.name}")


def _ratio_cell(ratio: OddsRatio) -> Cell:
    return NO_NUMBER if ratio.estimate is None else Cell(significant(ratio.estimate, 2), ratio.estimate)


def _interval_cell(ratio: OddsRatio) -> Cell:
    if ratio.high is None:
        text = f"over {significant(ratio.low, 2)}" if ratio.low else "any"
    elif ratio.low == 0:
        text = f"under {significant(ratio.high, 2)}"
    else:
        text = f"{significant(ratio.low, 2)} to {significant(ratio.high, 2)}"
    return Cell(text, {"{} from": ratio.low, "{} to": ratio.high})


def odds_cell(ratio: OddsRatio) -> Cell:
    """Such as "AA/BB 12 (3.1 to 47)"."""
    interval = _interval_cell(ratio)
    text = interval if ratio.estimate is None else f"{_ratio_cell(ratio)} ({interval})"
    values = {"{} of": ratio.name, TITLE: ratio.estimate, "{} from": ratio.low, "{} to": ratio.high}
    return Cell(f"{ratio.first}/{ratio.second} {text}", values)


def part_text(acts_on: tuple[str, ...] | None) -> str:
    """A word or two for the parts of a trait on which a QTL clearly acts. Empty if the trait has only one."""
    if acts_on is None:
        return ""
    if len(acts_on) == 1:
        return "spike" if SPIKE in acts_on else "rest"
    return "both" if acts_on else "not clear"

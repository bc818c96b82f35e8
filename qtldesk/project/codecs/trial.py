"""The stored form of the analysis of a trial."""

from qtldesk.engine.analyses.trial.field import FieldMap, Mark
from qtldesk.engine.analyses.trial.outliers import Outlier
from qtldesk.engine.analyses.trial.settings import TrialSettings
from qtldesk.engine.analyses.trial.trial import OtherEntry, Trial
from qtldesk.engine.data.plots import EntryKind, Layout
from qtldesk.project.codecs.codec import EntryCodec, Field, ListOf, Maybe, Record
from qtldesk.project.codecs.summary import CORRELATION_MATRICES
from qtldesk.project.codecs.values import COUNT, FINITE, TEXT, TEXTS, TRUTH, WARNINGS, Array, OneOf, by_name, floats
from qtldesk.project.results.trial import TrialResult

_LAYOUT_FIELDS = {
    part: Field(part, Maybe(TEXT)) for part in ("environment", "replicate", "block", "field_row", "field_column")
}

TRIAL_SETTINGS = Record(
    TrialSettings,
    trait=Field("trait", TEXT),
    **_LAYOUT_FIELDS,
    random=Field("random", TEXTS),
    no_layout=Field("no_layout", TRUTH),
)

OTHER_ENTRY = Record(
    OtherEntry,
    name=Field("name", TEXT),
    kind=Field("kind", OneOf("kind of entry", {kind.value: kind for kind in EntryKind})),
    plots=Field("plots", COUNT),
    mean=Field("mean", FINITE),
)


def _fits_its_environments(field: FieldMap) -> bool:
    count = len(field.environments)
    if {len(field.row_names), len(field.column_names)} - {0, count}:
        return False
    return set(field.environment.tolist()) == set(range(count)) and all(one.environment < count for one in field.marks)


MARK = Record(
    Mark,
    environment=Field("environment", COUNT),
    across=Field("across", COUNT),
    down=Field("down", COUNT),
    is_check=Field("check", TRUTH),
)

FIELD_MAP = Record(
    FieldMap,
    environments=Field("environments", ListOf(TEXT, "environments")),
    is_true_to_place=Field("true_to_place", ListOf(TRUTH, "environments")),
    plot=Field("plot", Array("i", "plots")),
    environment=Field("environment", Array("i", "plots")),
    across=Field("across", Array("i", "plots")),
    down=Field("down", Array("i", "plots")),
    residuals=Field("residuals", floats("plots")),
    marks=Field("marks", ListOf(MARK), ()),
    row_names=Field("row_names", ListOf(TEXTS), ()),
    column_names=Field("column_names", ListOf(TEXTS), ()),
).where(
    _fits_its_environments,
    "its plots do not fit its environments",
)

OUTLIER = Record(
    Outlier,
    plot=Field("plot", COUNT),
    value=Field("value", FINITE),
    expected=Field("expected", FINITE),
    t=Field("t", FINITE),
)

TRIAL = Record(
    Trial,
    trait=Field("trait", TEXT),
    layout=Field("layout", Record(Layout, **_LAYOUT_FIELDS)),
    variances=Field("variances", by_name(FINITE)),
    heritability=Field("heritability", FINITE),
    cullis_heritability=Field("heritability_cullis", FINITE),
    grand_mean=Field("grand_mean", FINITE),
    lines=Field("lines", ListOf(TEXT, "lines")),
    counts=Field("counts", Array("i", "lines")),
    averages=Field("averages", floats("lines")),
    blues=Field("blue", floats("lines")),
    blue_errors=Field("blue_se", floats("lines")),
    blups=Field("blup", floats("lines")),
    blup_errors=Field("blup_se", floats("lines")),
    others=Field("others", ListOf(OTHER_ENTRY)),
    by_environment=Field("by_environment", Maybe(floats("lines", "environments"))),
    correlations=Field("correlations", Maybe(CORRELATION_MATRICES)),
    field=Field("field", FIELD_MAP),
    outliers=Field("outliers", ListOf(OUTLIER)),
    warnings=Field("warnings", WARNINGS),
    is_augmented=Field("augmented", TRUTH, False),
)

TRIAL_RESULT = Record(TrialResult, settings=Field("settings", TRIAL_SETTINGS), trial=Field("trial", TRIAL))

TRIAL_ENTRY = EntryCodec(TRIAL_SETTINGS, TRIAL_RESULT)

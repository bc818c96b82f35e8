"""Results as plain text."""

from collections.abc import Sequence

from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.analyses.estimates.result import Estimate, FitResult
from qtldesk.engine.analyses.marker.linkage import MarkerResult
from qtldesk.engine.analyses.scan.result import COLUMNS, ScanResult
from qtldesk.engine.analyses.thresholds.result import LEVELS, PermutationResult
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.study import Study
from qtldesk.formats.text.writing import as_text_cell, csv_text


def info_text(study: Study, findings: Sequence[Finding]) -> str:
    rows = [
        ("format", study.format),
        ("cross", f"{study.cross.key} ({study.cross.title})"),
        *(("family", f"{m.name}: {len(members)}") for m, members in (study.matings.groups() if study.matings else ())),
        ("individuals", str(len(study.individuals))),
        ("markers", f"{study.marker_count} ({study.typed_share:.1%} of calls typed)"),
        ("chromosomes", ", ".join(chromosome.name for chromosome in study.chromosomes)),
        ("traits", listing(study.traits, most=40) or "none"),
        *(("read", decision.summary) for decision in study.decisions if decision.summary),
        ("checks", "; ".join(finding.title for finding in findings) or "nothing found"),
    ]
    return _aligned(rows)


def scan_text(result: ScanResult) -> str:
    rows = (
        (as_text_cell(c), round(pos, 6), marker and as_text_cell(marker), round(lod, 6), round(lrt, 6))
        for c, pos, marker, lod, lrt in result.rows()
    )
    return csv_text([COLUMNS, *rows])


def permute_text(test: PermutationResult) -> str:
    rows = [("region", "permutations", "level", "lod", "95% interval")]
    for region in test.regions:
        for level in LEVELS:
            low, high = region.interval(level)
            ends = f"{low:.2f} or more" if high is None else f"{low:.2f} to {high:.2f}"
            rows.append(
                (test.name_of(region), str(len(region.maxima)), f"{level:.0%}", f"{region.threshold(level):.3f}", ends)
            )
    found = [one for one in test.peaks if one.significant]
    peaks = [["chr", "pos", "lod", "p", "1.5-LOD interval"]]
    for one in found:
        peak = one.peak
        ends = f"{peak.support[0]:.1f} to {peak.support[1]:.1f}"
        peaks.append([peak.chromosome, f"{peak.position:.1f}", f"{peak.lod:.3f}", one.p_text, ends])
    if any(one.peak.given_others is not None for one in found):
        given = ("" if one.peak.given_others is None else f"{one.peak.given_others:.3f}" for one in found)
        for row, cell in zip(peaks, ["lod given the others, which p is for", *given], strict=True):
            row.append(cell)
    return _aligned(rows) + "\n" + (_aligned(peaks) if found else "No peak is significant at 5%.\n")


def fit_text(result: FitResult) -> str:
    head = (
        f"{result.settings.model.trait}: LOD {result.lod:.3f}, LRT {result.lrt:.3f}, "
        f"variance explained {result.r2:.1%}, n = {result.n}\n"
    )
    parts = [head, _estimates("parameter", result.parameters)]
    if result.variances:
        parts += [_estimates("share of the variance", [part.share for part in result.variances])]
        parts += [f"pointwise p = {result.pointwise_p:.3g}\n"]
    if result.terms:
        tests = [
            (t.name, "none" if t.lrt is None else f"{t.lrt:.3f}", "" if t.share is None else f"{t.share:.2%}")
            for t in result.terms
        ]
        parts.append(_aligned([("term", "drop-one LRT", "" if result.line_sets else "of variance"), *tests]))
    if (apart := result.separate_effects) and apart.p is not None:
        parts.append(f"separate effects in each family: LRT {apart.lrt:.3f} on {apart.df} df, p = {apart.p:.3g}\n")
    if result.heritability is not None:
        shares = ", ".join(f"{kind} {share:.1%}" for kind, share in result.heritability.items())
        parts.append(f"heritability {result.r2:.1%}: {shares}\n")
    for number, qtl in enumerate(result.qtl, 1):
        intervals = {"1.5-LOD interval": qtl.support, "95% Bayes interval": qtl.credible, "+- 1.96 SE": qtl.wald}
        rows = [
            (f"Q{number}", f"chromosome {qtl.chromosome}, {qtl.position:.2f} cM"),
            ("markers", " and ".join(dict.fromkeys(qtl.flanks))),
            *((name, f"{ends[0]:.1f} to {ends[1]:.1f} cM") for name, ends in intervals.items() if ends),
        ]
        parts.append(_aligned(rows))
        if qtl.classes:
            parts.append(_estimates("genotype", [c.mean for c in qtl.classes]))
        parts += [qtl.sentence + "\n"] * bool(qtl.sentence)
    return "\n".join(parts)


def marker_text(result: MarkerResult) -> str:
    moments = _aligned(
        [("moment solution", "estimate"), *((name, f"{value:.6g}") for name, value in result.moments.items())]
    )
    interval = f"95% profile interval for r: {result.interval[0]:.3f} to {result.interval[1]:.3f}\n"
    return "\n".join(
        [
            fit_text(result.fit),
            _estimates("genotype", result.genotype_means),
            interval,
            *[moments] * bool(result.moments),
        ]
    )


def _estimates(heading: str, estimates: Sequence[Estimate]) -> str:
    def number(value: float | None) -> str:
        return "none" if value is None else f"{value:.6g}"

    return _aligned([(heading, "estimate", "se"), *((e.name, number(e.estimate), number(e.se)) for e in estimates)])


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)

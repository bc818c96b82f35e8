"""The mixed model of a trial of 500 lines in 20 environments with 2 replicates, beside lme4."""

import subprocess
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

import qtldesk
from qtldesk.engine.data.trials.means import adjusted_means, environment_means
from tests.benchmarks.harness import Figure, best_time
from tests.support import small_study
from tests.trial_support import IN_BLOCKS, IN_REPLICATES, known_trial

MODEL = "yield ~ field + (1 | line) + (1 | line:env)"


def lme4_fit(path, formula):
    """The best time of two fits, and the variance among lines."""
    script = f"""
        suppressMessages(library(lme4)); options(warn = -1)
        d <- read.csv("{path.as_posix()}"); d$env <- factor(d$env)
        d$field <- interaction(d$env, d$rep); d$block <- interaction(d$field, d$block)
        times <- replicate(2, system.time(fit <<- lmer({formula}, d))[["elapsed"]])
        cat(min(times), VarCorr(fit)$line[1])
    """
    printed = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
    return map(float, printed.split())


def analyse(study, layout):
    adjusted_means.cache_clear()
    environment_means.cache_clear()
    return qtldesk.trial(study, "yield", **asdict(layout))


def measure(folder):
    """lme4 makes one fit. We also make the fit with the lines fixed, one for each environment, and judge each plot."""
    plots = known_trial(lines=500, environments=20, block=0.3, lost=0.03).plots
    study = replace(small_study(), plots=plots)
    path = folder / "plots.csv"
    columns = {name: column.values for name, column in plots.columns.items()}
    pd.DataFrame({"line": [plots.entries[k] for k in plots.entry], **columns}).to_csv(path, index=False)
    for name, layout, formula in (
        ("replicates", IN_REPLICATES, MODEL),
        ("2,000 blocks", IN_BLOCKS, f"{MODEL} + (1 | block)"),
    ):
        theirs, variance = lme4_fit(path, formula)
        ours = best_time(partial(analyse, study, layout), 2)
        assert abs(analyse(study, layout).variances["line"] / variance - 1) < 1e-3
        detail = f"({ours:.3g} s; lme4 {theirs:.3g} s)"
        yield Figure(f"trial of 500 x 20 x 2, {name}", theirs / ours, "x", at_least=1, detail=detail)

"""The compiled EM scan for a trait with two outcomes, one of which may come with a measurement.

It serves the binary and the two-part model. `binary/compiled.py` calls it.

Individual i has genotype g with prior probability Q[g, i]. With u the row of D and the family's mean, and x the
covariates, its likelihood is the product of either or both of two factors:

    the chance of its outcome, where   logit P(1) = the null model's logit + u E + x beta,
    the density of its measurement,    y ~ Normal(u E' + x beta', variance).

y is the null model's standardised residual, so all coefficients are zero in the null model. The kernel takes the
general EM's steps and stopping rule, is tested against it, and skips no position.

Read `scan.py` first, and `arrays.py` for what the steps pass to each other. The kernel is quick for two reasons:

- Every number is a `Lanes`, which holds the same quantity at several neighbouring positions.
- Individuals with the same family, covariates and outcome form a *cell*, whose chances are computed once.
"""

"""The compiled EM scan, for jobs that repeat a scan thousands of times. `normal/compiled.py` calls it.

It takes the same start, the same steps and the same stopping rule as the general EM, and is tested against it.
Individual i of family f has genotype g with prior probability Q[g, i], and then

    y_i ~ Normal(mean_f + D[f, g] E + B_i beta, variance / w_i)        (Kao and Zeng 1997, equations 2 and 3).

Read `scan.py` first. It calls the steps in `null_model.py`, `m_step.py` and `e_step.py`, and `arrays.py` says what
they pass to each other. The kernel is quicker than the general EM for four reasons:

- The family means and covariates are projected out once, so an M step solves for the QTL's effects alone.
- exp() is a short polynomial and some squarings, so the loop over individuals vectorises.
- Likelihoods are multiplied before their logarithm is taken.
- Nothing is allocated, and no reference is counted: the caller supplies all memory. That is why the steps are written
  as loops, and return their arrays by filling them in.
"""

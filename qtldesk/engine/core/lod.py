"""The scales of evidence: the likelihood ratio test statistic (LRT), the LOD, and standard errors."""

import math

#: LRT = 2 ln(L1 / L0) and LOD = log10(L1 / L0).
LRT_PER_LOD = 2 * math.log(10)

#: The half width of a 95% interval in standard errors, rounded as it is printed.
Z_95 = 1.96

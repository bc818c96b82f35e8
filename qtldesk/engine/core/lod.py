"""The two scales of evidence: the likelihood ratio test statistic (LRT), and the LOD."""

import math

#: LRT = 2 ln(L1 / L0) and LOD = log10(L1 / L0).
LRT_PER_LOD = 2 * math.log(10)

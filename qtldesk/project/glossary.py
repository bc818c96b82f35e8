"""What each statistic means, for tooltips."""

LOD = (
    "How much more likely the data are with a QTL here than without, as a power of ten. A LOD of 3 means a "
    "thousand times more likely."
)
LRT = "The likelihood-ratio test statistic: the LOD times 4.605."
EXPLAINED = (
    "The share of the trait's whole variance that the QTL accounts for, beyond any covariates and cofactors. It tends "
    "to be too high for a peak that was picked because it is high."
)
SHARE_LOST = (
    "The share of the trait's whole variance that is no longer explained when this QTL is left out and the trait's "
    "other QTL stay. These shares do not add up to what the QTL explain together, least of all for linked QTL. They "
    "tend to be too high for QTL that are only just significant."
)
POSITION = "The most likely place of the QTL, in centimorgans on your map."
SE = "The standard error: how much the estimate would vary if the experiment were repeated."
SUPPORT = (
    "The stretch where the curve is within 1.5 LOD of the peak. This is the interval to report: for a single "
    "QTL it holds the true position about 95 times in 100, or more."
)
CREDIBLE = (
    "The shortest stretch that holds 95% of the probability for the QTL's position, if every place is alike beforehand."
)
ONE_QTL = (
    "Two linked QTL can show as one peak between them, above all if they are weak or within 30 cM. Its intervals then "
    "miss both more often than one time in twenty."
)
WALD = (
    "The position ± 1.96 standard errors. It is often too narrow: it holds the true position in only 70 to 92% of "
    "simulated experiments."
)
THRESHOLD = (
    "The LOD that the highest peak of a whole scan exceeds this often when there is no QTL. It is found by scanning "
    "the data again with the trait values shuffled."
)
MONTE_CARLO = "With 95% confidence, where the threshold would settle after endless permutations."
P_VALUE = "The chance of a peak this high anywhere in the scan if there were no QTL, from the permutations."
GIVEN_OTHERS = (
    "Where a chromosome has several peaks: the LOD that this one adds to the others. Its p-value and its intervals "
    "come from the curve given them. The curve's own top is not listed if it only lies between them."
)
SIB_SLOPE = "At a QTL, sibs who share more genes differ less. The slope is about minus twice the QTL's variance."
FLANKS = "The nearest marker on each side of the peak."
MEAN = "The trait's mean without the QTL's effects, with numeric covariates at zero and categories at their first."
VARIANCE = "The variance of the trait that the model leaves unexplained."
COVARIATE = "The change in the trait for one unit of this covariate or cofactor, or against the first category."
GENOTYPE_MEAN = "The estimated mean of individuals with this QTL genotype, at the covariates' averages."
DOMINANCE = "How far the heterozygotes lie above the midpoint of the two homozygotes."
FOUR_WAY = "How far AC and BD together lie above the mean, and AD and BC below it."
INTERCROSS_X = "In females, half of AA less BB. In males, AY less BY."
GROUP_EFFECT = "The difference between this group's, or this parent's, two alleles: positive if the first is higher."


def additive(genotypes: tuple[str, ...], halved: bool) -> str:
    first, *_, last = genotypes
    return f"{'Half the' if halved else 'The'} difference between {first} and {last}: positive if {first} is higher."


DROP_ONE = "What the LRT loses when this is left out of the model, with the positions staying where they are."
HERITABILITY = "The share of the trait's whole variance that the model's QTL explain in this sample, by kind of effect."
EPISTASIS = "An interaction: the product of two QTL's codes, a for additive and d for dominance."
RECOMBINATION = "The recombination fraction between the marker and the QTL: 0 at the marker, 0.5 if unlinked."
PROFILE = "The estimate is on its boundary, where a standard error has no meaning. This is its 95% profile interval."

"""What a study can offer to an analysis. Analyses, models and pages name what they need, and never the kind of data."""

from enum import Enum, auto


class Capability(Enum):
    #: The markers lie in linkage groups.
    MAP = auto()
    #: The individuals descend from inbred lines, so each has one of a few QTL genotypes.
    GENOTYPES = auto()
    #: They all come from one cross, and so share its genotypes.
    ONE_CROSS = auto()
    #: Interactions between QTL can be fitted.
    EPISTASIS = auto()
    #: They form families that share founder lines.
    LINES = auto()
    #: They form outbred families, whose members share genes by descent.
    RELATIVES = auto()
    #: A dominance effect can be told from the additive ones.
    DOMINANCE = auto()
    #: There is more than one numeric trait.
    SEVERAL_TRAITS = auto()
    #: The study has a field book.
    PLOTS = auto()
    #: A column of the field book is known to hold the environments.
    ENVIRONMENTS = auto()

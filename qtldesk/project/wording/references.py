"""The publications that the methods paragraph cites. Each trait model brings its own."""

from qtldesk.engine.core.references import Reference

CHURCHILL_DOERGE = Reference(
    "Churchill and Doerge 1994",
    "Churchill GA, Doerge RW (1994). Empirical threshold values for quantitative trait mapping. Genetics 138:963–971.",
)
EMRICH_URFER = Reference(
    "Emrich and Urfer 1999",
    "Emrich K, Urfer W (1999). Estimation of genetic parameters using molecular markers and EM-algorithms. "
    "Technical Report 1999,48, SFB 475, Universität Dortmund.",
)
FULKER_CARDON = Reference(
    "Fulker and Cardon 1994",
    "Fulker DW, Cardon LR (1994). A sib-pair approach to interval mapping of quantitative trait loci. American "
    "Journal of Human Genetics 54:1092–1103.",
)
KAO_ZENG = Reference(
    "Kao and Zeng 1997",
    "Kao CH, Zeng ZB (1997). General formulas for obtaining the MLEs and the asymptotic variance-covariance "
    "matrix in mapping quantitative trait loci when using the EM algorithm. Biometrics 53:653–665.",
)
LANDER_GREEN = Reference(
    "Lander and Green 1987",
    "Lander ES, Green P (1987). Construction of multilocus genetic linkage maps in humans. Proceedings of the "
    "National Academy of Sciences 84:2363–2367.",
)
LIU_ZENG = Reference(
    "Liu and Zeng 2000",
    "Liu Y, Zeng ZB (2000). A general mixture model approach for mapping quantitative trait loci from diverse "
    "cross designs involving multiple inbred lines. Genetical Research 75:345–355.",
)
LOUIS = Reference(
    "Louis 1982",
    "Louis TA (1982). Finding the observed information matrix when using the EM algorithm. Journal of the "
    "Royal Statistical Society B 44:226–233.",
)
LUO_WOOLLIAMS = Reference(
    "Luo and Woolliams 1993",
    "Luo ZW, Woolliams JA (1993). Estimation of genetic parameters using linkage between a marker gene and a "
    "locus underlying a quantitative character in F2 populations. Heredity 70:245–253.",
)
MANICHAIKUL = Reference(
    "Manichaikul et al. 2009",
    "Manichaikul A, Moon JY, Sen Ś, Yandell BS, Broman KW (2009). A model selection approach for the "
    "identification of quantitative trait loci in experimental crosses, allowing epistasis. Genetics "
    "181:1077–1086.",
)


class Citations:
    """Collects the references while a paragraph is written."""

    def __init__(self) -> None:
        self._cited: set[Reference] = set()

    def __call__(self, reference: Reference) -> str:
        """How it stands in the text."""
        self._cited.add(reference)
        return f"({reference.short})"

    @property
    def references(self) -> list[str]:
        """In full, by author."""
        return [reference.full for reference in sorted(self._cited)]

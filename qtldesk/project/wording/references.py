"""The publications that the methods paragraph cites. Each trait model brings its own."""

from qtldesk.engine.core.references import Reference

CHURCHILL_DOERGE = Reference("Churchill and Doerge 1994", "Churchill GA, Doerge RW (1994). Genetics 138:963–971.")
EMRICH_URFER = Reference(
    "Emrich and Urfer 1999", "Emrich K, Urfer W (1999). Technical Report 1999,48, SFB 475, Universität Dortmund."
)
FULKER_CARDON = Reference(
    "Fulker and Cardon 1994", "Fulker DW, Cardon LR (1994). American Journal of Human Genetics 54:1092–1103."
)
KAO_ZENG = Reference("Kao and Zeng 1997", "Kao CH, Zeng ZB (1997). Biometrics 53:653–665.")
LANDER_GREEN = Reference(
    "Lander and Green 1987", "Lander ES, Green P (1987). Proceedings of the National Academy of Sciences 84:2363–2367."
)
LIU_ZENG = Reference("Liu and Zeng 2000", "Liu Y, Zeng ZB (2000). Genetical Research 75:345–355.")
LOUIS = Reference("Louis 1982", "Louis TA (1982). Journal of the Royal Statistical Society B 44:226–233.")
LUO_WOOLLIAMS = Reference("Luo and Woolliams 1993", "Luo ZW, Woolliams JA (1993). Heredity 70:245–253.")
MANICHAIKUL = Reference(
    "Manichaikul et al. 2009", "Manichaikul A, Moon JY, Sen Ś, Yandell BS, Broman KW (2009). Genetics 181:1077–1086."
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

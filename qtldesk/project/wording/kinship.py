"""What is said of the model with kinship, and of its picture."""

from qtldesk.engine.core.references import Reference
from qtldesk.engine.data.relatedness import Clustered
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.kinship.model import OVERALL
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.project.wording.references import Citations

ERRORS_SENTENCE = (
    "Standard errors are from generalised least squares with the ratio of the two variances held fixed, and positions "
    "are given with 1.5-LOD support intervals."
)
SEVERAL_QTL_SENTENCE = (
    "Several QTL shared one polygenic term, whose variance was estimated with them in the model. Where chromosomes "
    "were left out of the kinship, it lacked all of theirs, unless those were most of the genome."
)
_ABNEY = Reference(
    "Abney 2015",
    "Abney M (2015). Permutation testing in the presence of polygenic variation. Genetic Epidemiology 39:249–258.",
)


def model_sentence(study: Study, model: TraitModel) -> str:
    is_overall = model.options["kinship"] == OVERALL or len(study.chromosomes) == 1
    source = "all chromosomes" if is_overall else "all chromosomes but the one that was tested"
    return (
        f"The polygenic term had the covariance of the kinship on {source}, and its variance was estimated by REML "
        "without a QTL."
    )


def permutations_phrase(cite: Citations) -> str:
    return f"permutations of the whitened residuals {cite(_ABNEY)}"


def how_to_read(study: Study, shown: Clustered) -> str:
    sentence = (
        "Relationship at the markers: 0 on average, and about 0.5 for sibs. Squares on the diagonal are families."
    )
    if len(shown.rows) < len(study.individuals):
        sentence += f" {len(shown.rows):,} of the {len(study.individuals):,} are shown, chosen at random."
    return sentence

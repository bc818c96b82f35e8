"""A study's kinship and its decompositions, which are slow, and the same for each scan, threshold, fit and trait."""

from collections.abc import Collection

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.data.kinship import Kinship
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.kinship.mixed import Spectrum

# Enough for the chromosomes of a mouse among 2,000 individuals.
_KEPT_NUMBERS = 85_000_000


class Spectra:
    """Two jobs may use it at once. At worst both then work out the same thing."""

    def __init__(self, study: Study, how: tuple[str, float, str]) -> None:
        self.study = study
        self.how = how
        self.kinship = Kinship(study, *how)
        #: Whose they are, and each by the chromosomes that it leaves out.
        self._kept: dict[bytes, dict[frozenset[str], Spectrum]] = {}

    def of(self, rows: Ints, weights: Floats | None, left_out: Collection[str]) -> Spectrum:
        sample = rows.tobytes() + (b"" if weights is None else weights.tobytes())
        key = frozenset(left_out)
        if found := self._kept.get(sample, {}).get(key):
            return found
        spectrum = Spectrum.of(self.kinship.matrix(rows, key), weights)
        if not self._has_room(spectrum):
            self._kept = {sample: self._kept.get(sample, {})}
        if self._has_room(spectrum):
            self._kept.setdefault(sample, {})[key] = spectrum
        return spectrum

    def _has_room(self, spectrum: Spectrum) -> bool:
        kept = [one for of_sample in list(self._kept.values()) for one in list(of_sample.values())]
        return sum(one.vectors.size for one in (spectrum, *kept)) <= _KEPT_NUMBERS


# Only the latest study's are kept, since undo keeps many studies alive.
_latest: list[Spectra] = []


def spectra_of(study: Study, source: str, error_prob: float, map_function: str) -> Spectra:
    how = (source, error_prob, map_function)
    for spectra in tuple(_latest):
        if spectra.study is study and spectra.how == how:
            return spectra
    spectra = Spectra(study, how)
    _latest[:] = [spectra]
    return spectra

"""The processors for which a bundle carries the kernel."""

import sys
from typing import NamedTuple


class Processor(NamedTuple):
    """In the words of LLVM, which is numba's compiler."""

    architecture: str
    model: str
    #: Sets of instructions, as in "+avx2,+fma,-avx512f". A plus means that processor and system both support the set.
    features: str

    def has_features_of(self, other: "Processor") -> bool:
        return set(other.features.split(",")) <= set(self.features.split(","))


def bundled_processors(architecture: str) -> list[Processor]:
    """The fastest comes first. The last is the baseline, which every computer of the architecture can run.

    All have the baseline's model, since a later model would allow instructions that its features do not list.
    """
    if architecture == "x86_64":
        return [
            Processor(architecture, "x86-64", "+avx2,+fma,+avx512f,+avx512vl,+avx512dq"),
            Processor(architecture, "x86-64", "+avx2,+fma"),
            Processor(architecture, "x86-64", "+sse2"),
        ]
    if architecture in ("arm64", "aarch64"):
        # This baseline has vectors and fused multiplication already, and no Mac of the kind is older than the M1.
        model = "apple-m1" if sys.platform == "darwin" else "generic"
        return [Processor(architecture, model, "+neon")]
    return []


def best_bundled(host: Processor) -> Processor | None:
    """The fastest whose code `host` can run."""
    processors = bundled_processors(host.architecture)
    if not processors:
        return None
    *modern, baseline = processors
    return next((processor for processor in modern if host.has_features_of(processor)), baseline)

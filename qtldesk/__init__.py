"""QTL Desk: find the genes behind quantitative traits.

The names in `__all__` are the public API; every submodule is internal. They load on first use, so that the
window can open before NumPy does.
"""

from typing import TYPE_CHECKING, Any

from qtldesk.version import VERSION as __version__

if TYPE_CHECKING:
    from qtldesk.api import (
        AnotherResult,
        FamiliesResult,
        FindResult,
        FitResult,
        InfoResult,
        InputError,
        InteractionsResult,
        LinkageResult,
        MarkerResult,
        MarkersResult,
        PairsResult,
        PermutationResult,
        PredictionsResult,
        ProfilesResult,
        ScanResult,
        SearchResult,
        Study,
        SummaryResult,
        TraitsResult,
        TrialResult,
        another,
        example,
        families,
        find,
        fit,
        info,
        interactions,
        linkage,
        marker,
        markers,
        pairs,
        permute,
        predict,
        profiles,
        read,
        scan,
        search,
        simulate,
        summary,
        traits,
        trial,
    )

__all__ = [
    "AnotherResult",
    "FamiliesResult",
    "FindResult",
    "FitResult",
    "InfoResult",
    "InputError",
    "InteractionsResult",
    "LinkageResult",
    "MarkerResult",
    "MarkersResult",
    "PairsResult",
    "PermutationResult",
    "PredictionsResult",
    "ProfilesResult",
    "ScanResult",
    "SearchResult",
    "Study",
    "SummaryResult",
    "TraitsResult",
    "TrialResult",
    "__version__",
    "another",
    "example",
    "families",
    "find",
    "fit",
    "info",
    "interactions",
    "linkage",
    "marker",
    "markers",
    "pairs",
    "permute",
    "predict",
    "profiles",
    "read",
    "scan",
    "search",
    "simulate",
    "summary",
    "traits",
    "trial",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'qtldesk' has no attribute {name!r}")
    from qtldesk import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted(__all__)

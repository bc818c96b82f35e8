"""Arranging an outbred family in rows for drawing. People are indices into the pedigree."""

from qtldesk.engine.genetics.pedigree import Pedigree


def generations(pedigree: Pedigree, family: str) -> list[list[int]]:
    """From the oldest down. Sibs lie together below their parents, and someone who married in beside their mate."""
    return _Family(pedigree, family).rows()


class _Family:
    def __init__(self, pedigree: Pedigree, name: str) -> None:
        #: Parents come before their children.
        self._members: list[int] = pedigree.members[name].tolist()
        #: Father and mother, of those who are not founders.
        self._parents: dict[int, list[int]] = {
            person: pedigree.parents[person].tolist() for person in self._members if pedigree.parents[person, 0] >= 0
        }
        #: Each parent's first mate.
        self._mate: dict[int, int] = {}
        for father, mother in self._parents.values():
            self._mate.setdefault(father, mother)
            self._mate.setdefault(mother, father)
        #: How far along their row those lie who have been placed, from 0 to 1.
        self._place: dict[int, float] = {}

    def rows(self) -> list[list[int]]:
        depths = self._depths()
        rows = []
        for depth in sorted(set(depths.values())):
            row = sorted((person for person in self._members if depths[person] == depth), key=self._rank_in_row)
            if depth == 0:
                self._move_among_mates(row)
            self._place |= {person: (index + 0.5) / len(row) for index, person in enumerate(row)}
            rows.append(row)
        return rows

    def _depths(self) -> dict[int, int]:
        """A child lies below its parents, and a founder level with their mate."""
        depths = dict.fromkeys(self._members, 0)
        for child, parents in self._parents.items():
            depths[child] = 1 + max(depths[parent] for parent in parents)
        for person in self._members:
            if person not in self._parents and person in self._mate:
                depths[person] = depths[self._mate[person]]
        return depths

    def _rank_in_row(self, person: int) -> tuple[float, int, bool]:
        """By the parents' places. Someone who married in takes their mate's rank, and comes just after."""
        married_in = person not in self._parents and self._mate.get(person) in self._parents
        anchor = self._mate[person] if married_in else person
        parents_place = sum(self._place.get(parent, 0.0) for parent in self._parents.get(anchor, ()))
        return parents_place, anchor, married_in

    def _move_among_mates(self, row: list[int]) -> None:
        """Someone with several mates, such as a sire, goes in the middle of them."""
        for person in row.copy():
            mates = [other for other in row if self._mate.get(other) == person]
            if len(mates) > 1:
                row.remove(person)
                row.insert(row.index(mates[len(mates) // 2]), person)

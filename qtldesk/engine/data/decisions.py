"""What was decided while a study's files were read. It stays with the study, so that it can be shown and changed."""

from dataclasses import dataclass

#: A value of a reading option.
Answer = str | tuple[str, ...]


@dataclass(frozen=True)
class Decision:
    #: The reading option under which the user can decide otherwise, such as "codes". Empty if only the file can.
    option: str
    #: A few words, for the summary of what was understood. Empty leaves it out of that summary.
    summary: str
    #: A full sentence, which is also among the study's warnings. Empty if the reading was the plain one.
    text: str = ""
    #: Other values of the option, each with a clause that says what it would mean.
    alternatives: tuple[tuple[Answer, str], ...] = ()
    #: Whether a result could be wrong because of it. It is then shown beside results.
    doubtful: bool = False
    #: The only columns that it concerns. Empty if it concerns the whole study.
    traits: tuple[str, ...] = ()

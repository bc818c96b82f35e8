"""A publication that a methods paragraph can cite."""

from typing import NamedTuple


class Reference(NamedTuple):
    #: As it is cited in the text, such as "Kao and Zeng 1997".
    short: str
    full: str

"""The Trial page: the mixed model of a field book."""

"""The normal mixture model in D and Q (Kao and Zeng 1997)."""

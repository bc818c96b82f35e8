"""Several QTL in one model (Kao and Zeng 1997, sections 7 and 9)."""

"""What all mixture models share: one EM and one information matrix (Kao and Zeng 1997)."""

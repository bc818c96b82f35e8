"""Variance components in outbred families (Xu and Atchley 1995)."""

"""Scans, thresholds and fits in outbred families (Xu and Atchley 1995)."""

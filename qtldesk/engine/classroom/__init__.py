"""Designed experiments, their replicates, and EM step by step."""

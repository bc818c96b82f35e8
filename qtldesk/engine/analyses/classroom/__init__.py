"""Designed experiments, their repetition, and the steps of EM, for teaching."""

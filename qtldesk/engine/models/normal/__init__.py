"""The mixture of normal distributions, and its compiled kernel."""

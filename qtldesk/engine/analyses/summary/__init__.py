"""The summary of the traits: each one's mean, spread and parents' values, and their correlations."""

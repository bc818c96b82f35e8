"""The papers' simulation studies in words and pictures: what was printed, and what our replicates show."""

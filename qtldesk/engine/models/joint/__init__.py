"""Several values of each line at once: a trait in all its environments, or a handful of traits."""

"""A field trial: its variances, the values of its lines, and the plots that do not fit."""

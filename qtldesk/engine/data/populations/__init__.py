"""The kinds of population: one cross, families of several lines, and outbred families."""

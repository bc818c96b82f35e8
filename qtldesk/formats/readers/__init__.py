"""One module for each family of formats. Each finds the parts of its files and leaves the rest to `assemble`."""

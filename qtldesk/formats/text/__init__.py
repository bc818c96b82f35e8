"""Between bytes and grids of text cells."""

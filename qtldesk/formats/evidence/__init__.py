"""What the data itself says about how it should be read. Headings and names count only where it is silent."""

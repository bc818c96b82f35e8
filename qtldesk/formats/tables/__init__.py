"""Plain tables of genotypes, a map or traits, each either way round."""

"""Results in a biologist's words, for the window and the report alike."""

"""The data of one experiment, and its genetic map."""

"""The parts of a data set while they are still text, and what each part's text means."""

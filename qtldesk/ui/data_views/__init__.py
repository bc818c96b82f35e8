"""The views of the data pane."""

"""The model with several QTL: its page of results, and the pane of its estimates."""

"""Windows that ask for a decision or show a detail."""

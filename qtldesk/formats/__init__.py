"""Files to engine objects, and back."""

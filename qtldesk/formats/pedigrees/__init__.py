"""Reading and writing outbred families."""

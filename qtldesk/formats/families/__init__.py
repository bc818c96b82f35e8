"""Reading crosses among several lines."""

"""The Classroom menu's tools, and the lessons."""

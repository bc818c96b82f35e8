"""The form in which each kind of data, settings and result is stored. docs/projects.md describes the file."""

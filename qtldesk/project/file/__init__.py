"""The .qtldesk project file."""

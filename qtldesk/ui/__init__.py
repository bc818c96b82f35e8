"""The window: Qt only, no statistics."""

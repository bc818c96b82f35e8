"""Plots that follow the workspace, and that take clicks and keys. Each extends one that draws values alone."""

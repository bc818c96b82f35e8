"""Projects of QTL Desk 0.1.0. This package is frozen: it knows none of the program's classes, and never changes."""

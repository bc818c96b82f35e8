"""Every significant QTL of every trait, for a paper's table. Read `find.py` first."""

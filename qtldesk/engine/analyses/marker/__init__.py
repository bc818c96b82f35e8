"""Linkage between one marker and a QTL (Luo and Woolliams 1993)."""

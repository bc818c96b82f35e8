"""Crosses among several inbred lines (Liu and Zeng 2000)."""

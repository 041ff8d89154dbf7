"""Char unit: words whose letters are sets of characters."""

"""Numbered samples: drawn, spelled and checked, on any number of cores."""

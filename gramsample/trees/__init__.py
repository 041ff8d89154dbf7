"""Derivations as trees: parsing, building and editing them."""

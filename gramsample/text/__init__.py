"""Terminals as automata, and words as text."""

"""Hypothesis strategies for grammars and circuits."""

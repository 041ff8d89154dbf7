"""Changes an input along its tree, into another text of the language."""

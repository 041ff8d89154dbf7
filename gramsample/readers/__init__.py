"""Files to grammars and circuits, one module a format."""

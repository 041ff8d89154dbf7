"""Files to grammars and circuits, and each format's lexer."""

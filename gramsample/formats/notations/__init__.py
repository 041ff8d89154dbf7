"""The formats that have no lexer."""

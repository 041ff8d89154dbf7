"""A grammar with its terminals and its lexer, and the way from its words to text."""

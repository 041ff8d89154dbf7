"""ANTLR 4 grammars: combined, or a lexer and a parser."""

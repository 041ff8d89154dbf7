"""ANTLR 4 grammars: combined, or a lexer and a parser."""

from gramsample.readers.antlr.reader import read

__all__ = ["read"]

"""Lark grammars, from text or from a `lark.Lark`, through Lark's own loader."""

from gramsample.readers.lark.reader import read

__all__ = ["read"]

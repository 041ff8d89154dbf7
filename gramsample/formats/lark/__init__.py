"""Lark grammars, from text or from a `lark.Lark`, through Lark's own loader."""

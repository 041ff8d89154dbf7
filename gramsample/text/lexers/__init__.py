"""Models of Lark's and ANTLR's lexers."""

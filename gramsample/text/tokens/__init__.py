"""Token unit: words of terminals, and texts that lex back to them."""

"""Rules over lexemes, for a lexer that runs all those that the parser expects side by side."""

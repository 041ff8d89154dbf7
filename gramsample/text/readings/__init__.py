"""Where a lexer finds each terminal, as regular languages. Both units are made exact by these."""

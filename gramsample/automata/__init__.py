"""Sets of characters, patterns and finite automata."""

"""What a grammar or a circuit is like: its rules, sizes, counts and ambiguity."""

"""Drawing words: uniformly, or so as to cover the grammar."""

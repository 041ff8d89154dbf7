"""Near misses, running a target, and shrinking its failures."""

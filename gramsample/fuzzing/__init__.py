"""Running a target, and shrinking its failures."""

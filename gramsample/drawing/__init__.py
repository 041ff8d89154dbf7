"""Samples as the user gets them: numbered, spelled, checked, and drawn on any number of cores."""

"""From a grammar to its language: the words over letters that are counted and drawn, and their speller."""

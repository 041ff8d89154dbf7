"""All the words of a language: their number, and their list."""

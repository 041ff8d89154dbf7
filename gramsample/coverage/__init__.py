"""A small suite of texts that uses every production."""

"""The conditions of `where`: what they say, and the products that build them into a grammar."""

"""The formats of circuits."""

"""The cover distribution."""

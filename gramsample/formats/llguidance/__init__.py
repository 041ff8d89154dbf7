"""The Lark dialect of llguidance."""

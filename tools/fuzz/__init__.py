"""Feeds damaged input to the parsers that are our own. `make fuzz` runs it."""

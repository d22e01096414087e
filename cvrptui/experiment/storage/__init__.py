"""The batch folder: writing it, reading it, and continuing it."""

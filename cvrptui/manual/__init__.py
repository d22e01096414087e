"""The manual: its pages, and the reference that is generated from the code."""

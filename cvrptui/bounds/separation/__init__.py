"""Finding cuts that a fractional solution violates."""

"""The panels that show a whole batch."""

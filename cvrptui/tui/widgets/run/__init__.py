"""The panels that show one run."""

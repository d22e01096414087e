"""The panels of the launch view."""

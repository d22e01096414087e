"""Instances, distances, the checker and file formats."""

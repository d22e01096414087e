"""TSPLIB's format, which CVRPLIB uses."""

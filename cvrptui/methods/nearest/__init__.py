"""Nearest-neighbour insertion, plain and with Monte Carlo simulation."""

"""Reproductions of the five papers: their grids, their published values, and ours beside them."""

from cvrptui.papers.catalogue import PAPERS, paper_grid
from cvrptui.papers.writing import reproduce_from, write_reproduction

__all__ = ["PAPERS", "paper_grid", "reproduce_from", "write_reproduction"]

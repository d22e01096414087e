"""Reproductions of the five papers: their grids, their published values, and ours beside them."""

from cvrptui.papers.catalogue import PAPERS, paper_grid
from cvrptui.papers.writing import build_reproduction, report_preface, write_reproduction

__all__ = ["PAPERS", "build_reproduction", "paper_grid", "report_preface", "write_reproduction"]

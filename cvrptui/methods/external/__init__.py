"""Solvers that users bring: programs and Python functions. Each runs in a process of its own."""

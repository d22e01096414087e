"""Carrying out runs: one in this process, or a whole batch on a pool of workers."""

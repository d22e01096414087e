"""A pool of worker subprocesses on this machine."""

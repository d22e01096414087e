"""The random generators: their settings, how they fill a block, and how kernels draw from it."""

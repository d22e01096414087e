"""Turns a problem, or one region of it, into the arrays that the kernels work on."""

"""The solving methods, the random generators, and the registry that names them."""

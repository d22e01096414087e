"""Finding routes by their reduced cost: labelling for the best ones, and enumeration for all good ones."""

"""Tables, statistics, sketches, figures, and the papers' published values."""

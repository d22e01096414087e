"""The catalogue of best-known costs; finding, downloading and generating instances."""

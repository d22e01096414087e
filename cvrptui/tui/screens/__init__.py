"""The views that fill the terminal."""

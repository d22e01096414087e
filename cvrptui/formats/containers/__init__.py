"""The files in which Python programs save arrays and lists, read so that they can never run code."""

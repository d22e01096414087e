"""One file for each command, which parses its arguments, calls the API and prints."""

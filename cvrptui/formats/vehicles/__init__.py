"""Reading a table of vehicles, and matching it to the stops."""

"""Customer lists: tables with a row for each stop."""

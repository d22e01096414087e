"""Customer lists and distance tables, as spreadsheets save them."""

"""The table that every list in the dashboard is built on, with its columns and its filter."""

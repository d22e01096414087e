"""The tables of a report, in a form that knows no output format."""

"""The figures behind a report: summaries, statistics and comparisons."""

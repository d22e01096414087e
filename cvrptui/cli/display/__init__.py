"""How `solve` and `bound` show their progress and their results."""

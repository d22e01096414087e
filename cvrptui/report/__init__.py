"""What is said about batches and solutions: analyses, tables, figures and exported files."""

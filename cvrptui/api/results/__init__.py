"""What the functions for one instance return."""

"""What the views show, read from the workspace. Nothing here draws."""

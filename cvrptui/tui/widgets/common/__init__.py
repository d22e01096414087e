"""Small widgets that several screens and dialogs use."""

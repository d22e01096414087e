"""Turns data into styled text and charts, for the widgets to show."""

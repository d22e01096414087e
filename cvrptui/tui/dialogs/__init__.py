"""The forms and questions that open over a view."""

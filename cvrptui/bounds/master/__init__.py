"""The linear program over the routes found so far, and two ways to solve it."""

"""Plans as tables with a route and a stop in each row: our own table of stops, or a firm's."""

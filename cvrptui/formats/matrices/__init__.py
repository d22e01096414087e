"""Tables of road distances or times, matched to the stops of an instance."""

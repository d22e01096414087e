"""The compiled inner loops for problems in which the order of the stops, or the vehicle, matters."""

"""Running OSRM on this machine: finding its programs, building a map's graph, and serving that."""

"""Distances, times and paths from OSRM, and the streets of an OpenStreetMap extract.

`RoadNetwork` is what `--roads` and `--profile` name. `tables` asks it for the legs between stops, and `paths`
for the lines that maps draw. Both go through `client`, whether the server is the user's or one from engine/.
"""

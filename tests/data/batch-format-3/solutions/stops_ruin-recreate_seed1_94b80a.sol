Route #1: 2 0 4 6
Route #2: 5 3
Cost 144.510156726451

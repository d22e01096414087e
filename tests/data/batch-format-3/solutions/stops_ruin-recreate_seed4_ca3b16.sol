Route #1: 5 0 4 6
Route #2: 3 2 7
Cost 252.389388588877

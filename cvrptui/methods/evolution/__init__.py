"""The methods that improve whole solutions: two kinds of simulated annealing, and a genetic algorithm."""

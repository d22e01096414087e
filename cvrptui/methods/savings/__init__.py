"""Clarke and Wright's savings method, and the randomised methods that build on it."""

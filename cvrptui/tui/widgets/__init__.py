"""The parts that screens are made of. A widget is given its data, and reports to its screen by messages."""

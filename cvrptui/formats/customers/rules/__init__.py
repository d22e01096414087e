"""The columns of a customer list that hold more than a place and a demand: times, loads and skills."""

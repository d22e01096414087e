"""From a grid as the user writes it to the runs that it stands for."""

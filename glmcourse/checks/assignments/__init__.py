"""The questions of each assignment: `a03_poisson` holds those of `03_poisson`."""

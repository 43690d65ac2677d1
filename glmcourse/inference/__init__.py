"""Functions of a fit: tests, intervals, diagnostics and simulation."""

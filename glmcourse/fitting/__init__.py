"""From arrays to estimates. Start with `problem.py` (the formulas) and `loop.py` (the method)."""

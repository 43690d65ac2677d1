"""From arrays to estimates. Read `problem.py` (the formulas), then `loop.py` (the method).

`solve.py` runs a whole fit. The other modules are its guards, each against one kind of trouble.
"""

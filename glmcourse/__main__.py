"""`python -m glmcourse` is the `glmcourse` command."""

import sys

from glmcourse.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m polysym`."""

import sys

from polysym.cli import main

if __name__ == "__main__":
    sys.exit(main())

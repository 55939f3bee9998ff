"""`python -m pm4py_bonita` is the `bonita` command."""

import sys

from pm4py_bonita.cli import main

if __name__ == "__main__":
    sys.exit(main())

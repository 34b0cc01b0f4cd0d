"""`python -m kinebeat`."""

import sys

from kinebeat.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

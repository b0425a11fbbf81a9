"""``python -m fran`` is the ``fran`` command."""

import sys

from fran.cli import main

if __name__ == "__main__":
    sys.exit(main())

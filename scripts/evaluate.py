"""The same as `stochmatch evaluate`."""

import sys

from stochmatch_cli import main

if __name__ == "__main__":
    sys.argv.insert(1, "evaluate")
    main()

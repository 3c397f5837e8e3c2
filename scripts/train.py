"""The same as `stochmatch train`."""

import sys

from stochmatch_cli import main

if __name__ == "__main__":
    sys.argv.insert(1, "train")
    main()

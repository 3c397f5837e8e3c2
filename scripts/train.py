"""The same as `stochmatch train`."""

import sys

from stochmatch_cli import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])

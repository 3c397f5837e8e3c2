"""`python -m stochmatch_cli`."""

from . import main

main()

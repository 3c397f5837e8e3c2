"""`python -m stochmatch_cli`."""

from .app import main

main()

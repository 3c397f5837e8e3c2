"""Print the papers' published figures beside ours, and draw Figure 1 of Blum et al."""

import argparse
from pathlib import Path

from stochmatch_env.errors import require_extra
from studies import blum_figure, constants
from studies.markdown import print_table

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", type=Path, default=Path("runs/blum-figure-1.png"))
    parser.add_argument("--pairs", type=int, default=250, help="in each pool")
    parser.add_argument("--pools", type=int, default=3, help="with 3-cycles, at each failure rate; 0 skips the figure")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    if arguments.pools == 1:
        parser.error("an interval needs at least 2 pools")
    print_table("Constants and examples", ["Claim", "Published", "Ours"], constants.rows())
    if arguments.pools:
        require_extra("plot", "the figure")
        blum_figure.run(arguments)

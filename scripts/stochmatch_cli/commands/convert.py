"""`stochmatch convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..flags import Shared, with_shared_flags
from ..output.terminal import print_json, say


@with_shared_flags
def run(
    shared: Shared,
    source: Annotated[Path, Argument(help="Any supported file.")],
    target: Annotated[Path, Argument(help="A .json, .csv or .tsv file.")],
) -> None:
    """Write a file as our JSON, or as an edge list and vertex table.

    A kidney pool stays a directed pool in JSON, unless a flag such as --failure-rate turns it into a graph.
    """
    from stochmatch_env import KidneyPool, save
    from stochmatch_env.files import prepare, read_item

    from ..output.destinations import check_instance_destination

    as_json = target.suffix.lower() == ".json"
    written = check_instance_destination(target, [source, shared.vertices])
    item = read_item(source, shared.vertices, shared.encoding)
    stays_pool = isinstance(item, KidneyPool) and as_json and not shared.generator_options(None)
    save(item if stays_pool else prepare(item, **shared.instance_options()), target)
    if shared.json:
        print_json([{"instance": item.name, "file": str(path)} for path in written])
    else:
        say(f"wrote {' and '.join(map(str, written))}")

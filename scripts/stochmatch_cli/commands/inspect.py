"""`stochmatch inspect`."""

from pathlib import Path

from ..flags import Files, Shared, with_shared_flags
from ..output.terminal import Row, print_json, print_table


@with_shared_flags
def run(shared: Shared, files: Files) -> None:
    """Count what each file holds."""
    shared.chosen_model()
    rows = [_describe(path, shared) for path in files]
    if shared.json:
        print_json(rows)
        return
    for row in rows:
        facts = [
            (name.replace("_", " "), f"{value:g}" if isinstance(value, float) else value) for name, value in row.items()
        ]
        print_table(("fact", "value"), facts[2:], title=f"{row['instance']} ({row['file']})")


def _describe(path: Path, shared: Shared) -> Row:
    from stochmatch_env.files import read_item, summarize

    item = read_item(path, shared.vertices, shared.encoding)
    return {"instance": item.name, "file": str(path)} | summarize(item, **shared.instance_options())

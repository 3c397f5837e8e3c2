"""MkDocs hooks that bring the README and the examples into the site.

Run as a script, it rewrites the manual's tables of policies, bounds and formats from their specs.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
TABLE_PAGES = ROOT / "docs/algorithms.md", ROOT / "docs/files.md"
_OUTSIDE_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md", "CHANGELOG.md": "CHANGELOG.md"}


def on_files(files: Any, config: Any) -> Any:
    from mkdocs.structure.files import File

    for source, page in _OUTSIDE_PAGES.items():
        text = re.sub(r'(\(|src=")docs/', r"\1", (ROOT / source).read_text("utf-8"))
        files.append(File.generated(config, page, content=text))
    for path in (
        ROOT / "LICENSE",
        ROOT / "CITATION.cff",
        *(ROOT / "examples").rglob("*.py"),
        *(ROOT / "examples").rglob("*.toml"),
    ):
        files.append(File.generated(config, path.relative_to(ROOT).as_posix(), abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    """In the site, what lies above docs/ in the repository lies beside the pages."""
    return markdown.replace("](../", "](")


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (headings, ["---"] * len(headings), *rows))


def with_current_tables(page: str) -> str:
    from stochmatch_baselines import bound_specs, policy_specs
    from stochmatch_env import Model
    from stochmatch_env.files import FORMATS
    from stochmatch_env.games import SPECS

    def described(summary: str, source: str, guarantee: str = "") -> str:
        return summary + (f" ({source})" if source else "") + (f". *Guarantee:* {guarantee}" if guarantee else "")

    def named(spec: Any) -> str:
        has_dagger = "capacity" in (spec.supports(Model()) if callable(spec.supports) else spec.supports)
        return f"`{spec.name}`" + (" †" if has_dagger and {*spec.models} & {"commit", "rounds", "online"} else "")

    def cells(spec: Any) -> list[str]:
        models = "all" if set(spec.models) >= set(SPECS) else ", ".join(spec.models)
        return [named(spec), models, described(spec.summary, spec.source, spec.guarantee)]

    kinds: dict[tuple[str, ...], list[str]] = {}
    for spec in bound_specs():
        kinds.setdefault((named(spec), spec.summary, spec.source), []).extend(spec.models)
    order = list(dict.fromkeys(name.split()[0] for name, *_ in kinds))
    bounds = sorted(kinds.items(), key=lambda kind: order.index(kind[0][0].split()[0]))
    tables = {
        "policies": _table(["Policy", "Models", "What it does"], map(cells, policy_specs())),
        "bounds": _table(
            ["Kind", "Models", "What it is"],
            ([name, ", ".join(models), described(*texts)] for (name, *texts), models in bounds),
        ),
        "formats": _table(
            ["Format", "Usual name", "Notes"],
            ([each.name, ", ".join(f"`{end}`" for end in each.suffixes), each.notes] for each in FORMATS),
        ),
    }
    for name, table in tables.items():
        before, mark, rest = page.partition(f"<!-- The table of {name} is written by scripts/manual.py. -->\n\n")
        if mark:
            page = before + mark + table + "\n" + rest.partition("\n\n")[2]
    return page


if __name__ == "__main__":
    for path in TABLE_PAGES:
        path.write_text(with_current_tables(path.read_text("utf-8")), "utf-8")

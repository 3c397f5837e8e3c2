site_name: stochmatch
strict: true
use_directory_urls: false
theme:
  name: mkdocs
  highlightjs: false
hooks: [scripts/manual.py]
markdown_extensions: [tables, pymdownx.superfences, pymdownx.highlight]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., baselines, agents]
          options:
            heading_level: 3
            inherited_members: true
            separate_signature: true
            show_signature_annotations: true
            show_source: false
            filters: ["!^_"]
            merge_init_into_class: true
            docstring_options: {warn_missing_types: false}
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: index.md
  - Manual:
      - benchmark.md
      - your-data.md
      - screening.md
      - environments.md
      - algorithms.md
      - scores.md
      - agents.md
      - files.md
      - cli.md
      - upgrading.md
  - Figures:
      - results.md
      - performance.md
  - API reference: api.md
  - Developing:
      - architecture.md
      - CONTRIBUTING.md

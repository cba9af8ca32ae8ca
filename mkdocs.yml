# Zensical's settings. `python scripts/manual.py` builds the site in build/site, and `... serve` shows it.
site_name: ucell
site_description: An exact solver that groups machines into cells and balances operators along U-shaped lines
site_dir: build/site
use_directory_urls: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/install.md
      - how-to/what-if.md
      - how-to/routes.md
      - how-to/families.md
      - how-to/layout.md
      - how-to/sequence.md
      - how-to/studies.md
      - how-to/own-cut.md
  - Theory:
      - theory/method.md
      - theory/stages.md
      - theory/decomposition.md
      - theory/stations.md
      - theory/routes.md
      - theory/families.md
      - theory/floor.md
      - theory/sequences.md
      - theory/formulations.md
      - theory/glossary.md
      - theory/bibliography.md
  - Reference:
      - reference/commands.md
      - reference/plants.md
      - reference/reading.md
      - reference/formats.md
      - reference/report.md
      - reference/engines.md
      - reference/experiments.md
      - reference/python.md
      - reference/api.md
      - reference/benchmarks.md
  - Contributing: contributing.md

theme:
  font: false # so that the site fetches nothing from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight, search.suggest]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css: [manual.css]

validation:
  invalid_links: true
  invalid_link_anchors: true

markdown_extensions:
  - admonition
  - tables
  - toc: { permalink: true }
  - pymdownx.arithmatex: { generic: true, tex_inline_wrap: ["", ""], tex_block_wrap: ["", ""] }
  - manual:MathML # in scripts/manual.py
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/sources] # scripts/manual.py lays the package out there
          options:
            filters: ["!^_"]
            heading_level: 2
            members_order: source
            separate_signature: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            merge_init_into_class: true

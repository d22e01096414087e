site_name: cvrptui
site_description: A terminal dashboard and batch runner for the capacitated vehicle routing problem
use_directory_urls: false  # so that site/index.html works without a server
strict: true

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
extra_css: [site.css]

hooks: [scripts/mkdocs_hooks.py]
watch: [cvrptui]

markdown_extensions:
  - toc:
      permalink: true
      slugify: !!python/name:markdown.extensions.toc.slugify_unicode  # keeps accents, as GitHub does

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here:
      - index.md
      - plan-routes.md
      - daily-plan.md
      - compare-solver.md
      - experiments.md
      - reproduce-paper.md
      - data-sets.md
      - concepts.md
  - Problems and solutions:
      - own-data.md
      - fleets.md
      - roads.md
      - instances.md
      - library.md
      - solutions.md
      - bounds.md
  - Experiments:
      - dashboard.md
      - grids.md
      - results.md
      - reports.md
      - unattended.md
      - python.md
  - Solvers:
      - solver.md
      - methods.md
      - own-solvers.md
      - reproductions.md
      - benchmarks.md
  - Reference:
      - commands.md
      - api.md
      - settings.md
      - architecture.md

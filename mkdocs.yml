site_name: Saddlepath
site_description: Compare the methods that solve dynamic economic models
strict: true
use_directory_urls: false  # so that the built site also opens from a folder
theme:
  name: readthedocs
  highlightjs: false  # which would come from the network
  navigation_depth: 2
hooks: [tools/site_mathematics.py]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.arithmatex: { generic: true }
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Contents: index.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/own-model.md
      - guides/teaching.md
      - guides/paper-figure.md
      - guides/cluster.md
      - guides/add-a-method.md
  - The methods:
      - families/growth.md
      - families/bellman.md
      - families/equations.md
      - families/global.md
      - families/bounds.md
      - families/markets.md
      - families/households.md
  - Reference:
      - reference/installing.md
      - reference/settings.md
      - reference/commands.md
      - reference/python.md
      - reference/window.md
      - reference/records.md
      - reference/methods.md
      - reference/accuracy.md
      - reference/dynare.md
      - reference/formats.md
      - reference/extending.md
      - reference/replications.md
      - benchmarks.md
      - architecture.md

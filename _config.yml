title: The Fastest of Many
author: the hetlib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, my-notebooks, problem-sheets, ".*", "**/.*"]  # the line above overlooks hidden folders
bibtex_bibfiles: [chapters/references.bib]

# Give the book's GitHub address here to turn on the Colab and Binder buttons.
repository:
  url: ""

execute:
  execute_notebooks: cache  # booktools.running.cache ties it to hetlib and to the installed packages
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: the-fastest-of-many.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx-mathjax-offline
  local_extensions:
    booktools.extension: .
  recursive_update: true
  config:
    language: en
    autodoc_member_order: bysource
    autodoc_typehints: none
    add_module_names: false
    toc_object_entries: false
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    math_eqref_format: "({number})"
    nb_merge_streams: true
    nb_render_markdown_format: myst
    togglebutton_open_on_print: false  # or printing a page would show its solutions
    html_domain_indices: false
    html_use_index: false  # the book has a page of its own for the index
    napoleon_use_param: false
    napoleon_use_rtype: false
    myst_heading_anchors: 2
    latex_domain_indices: false
    latex_use_xindy: false
    latex_additional_files: [booktools/print/latex/book.sty, booktools/print/latex/bbm.sty]
    latex_elements:
      papersize: a4paper
      maketitle: \booktitlepage
      extraclassoptions: openany
      extrapackages: \usepackage{book}
      figure_align: H  # a floating figure would split a cell, or give away a prediction
      tableofcontents: \sphinxtableofcontents\introduction
    html_context:
      default_mode: auto
    html_theme_options:
      use_fullscreen_button: false

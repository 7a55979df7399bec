"""``pytest -p booktools.nbval_markdown``: run the Markdown chapters under nbval."""

pytest_plugins = ["booktools.testing.nbval_plugin"]

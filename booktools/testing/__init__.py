"""What the tests and the linter need to treat chapters as code."""

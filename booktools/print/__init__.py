"""The PDF and the slides."""

"""The laws that a population returns."""

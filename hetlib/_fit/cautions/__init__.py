"""Tests of a fit. Each that fails gives a caution: what was seen, what may cause it, what to do."""

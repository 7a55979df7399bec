"""Estimate a heterogeneous population from counted steps or from tracks."""

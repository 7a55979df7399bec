"""Exact samplers of the walk. None uses a time step, or a formula that it could check."""

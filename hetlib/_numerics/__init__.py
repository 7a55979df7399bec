"""General numerical methods. Nothing here knows about walkers."""

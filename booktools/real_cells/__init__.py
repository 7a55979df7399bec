"""The figures that Chapter 15 derives from real tracks, which the project cannot hold."""

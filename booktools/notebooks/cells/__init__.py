"""Code that the exporter copies into notebooks. It cannot import booktools, which they lack."""

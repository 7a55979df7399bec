"""Running the pages once, for every edition."""

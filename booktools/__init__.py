"""Tools that build, export and check the book. No chapter imports them."""

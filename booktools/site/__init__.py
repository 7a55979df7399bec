"""What the book adds to Jupyter Book's site."""

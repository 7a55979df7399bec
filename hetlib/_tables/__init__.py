"""Read the tables that tracking programs and spreadsheets save."""

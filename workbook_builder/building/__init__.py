"""`build`, which stands above marking, since it marks its own files before it issues them."""

"""One file for each way to expand a count."""

"""Grids to tables: the headings, the rows of data, and what is written around them."""

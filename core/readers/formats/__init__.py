"""Bytes to grids of text: archives, delimited text, workbooks, Parquet, JSON and map layers."""

"""The quality rules. `table` lists them all."""

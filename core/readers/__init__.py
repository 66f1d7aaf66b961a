"""Files to tables, in four steps of which only the third judges.

`formats` turns bytes into grids of text, `layout` finds the tables in a grid, `mapping` gives each column a role with
its evidence, and `values` applies that and keeps the accounts. `source.read_source` runs them all.
"""

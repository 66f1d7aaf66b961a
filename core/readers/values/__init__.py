"""A mapping applied: the counts table, and the accounts of every number that is not in it."""

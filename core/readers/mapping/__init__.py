"""A table to its mapping: a role for each column and class, with the evidence for it, or else a question."""

"""The only way in from the disk.

Counts are read in stages: bytes (`unpack`), a grid of text (`grid`), tables with headings (`layout`), the role of each
column (`roles`), one row for each count cell (`melt`), and the counts table (`counts`). `parts` runs the first
three, and `reader` the rest.
"""

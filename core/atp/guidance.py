"""What the guidance is called, and the terms that all its parts share."""

GUIDANCE = "Caltrans Interim Count Methodology Guidance for the Active Transportation Program"
MODES = ("pedestrian", "bicycle")
SIDES = ("before", "after")

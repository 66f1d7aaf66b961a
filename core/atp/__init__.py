"""Grant reporting by Caltrans's Interim Count Methodology Guidance for the Active Transportation Program."""

GUIDANCE = "Caltrans Interim Count Methodology Guidance for the Active Transportation Program"
MODES = ("pedestrian", "bicycle")
SIDES = ("before", "after")

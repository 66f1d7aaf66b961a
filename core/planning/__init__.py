"""Planning a count program, by chapters 3 to 5 of WSDOT's Guidebook for When and Where to Count (2017)."""

METHOD = "WSDOT, A Guidebook for When and Where to Count (2017), chapters 3 to 5"
CYCLE_YEARS = 3
FORM = "program"  # the choice of a project that holds it all

from .calendar import MONTHS

PERIODS = {"month": MONTHS}

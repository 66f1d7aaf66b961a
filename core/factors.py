from .calendar import MONTHS, WEEKDAYS

PERIODS = {"month": MONTHS}

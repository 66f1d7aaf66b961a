"""How much input Screenline takes. Each limit is well above real use."""

from ..base import InputError

FILE_BYTES = 500 * 2**20
UNPACKED_BYTES = 1000 * 2**20
ARCHIVE_MEMBERS = 5000
COLUMNS = 5000
SITES = 100_000
TABLES = 1000
CELLS = 200_000_000
SHEET_CELLS = 30_000_000
UNEVEN_ROWS = 5_000_000
COUNTED_HOURS = 30_000_000
FIRST_YEAR = 1900
LONGEST_MINUTES = 366 * 1440
LARGEST_COUNT = 10**9
# For volumes on every street.
STREET_BYTES = 300 * 2**20
PBF_BYTES = 60 * 2**20
STREET_LINES = 250_000
STREET_SEGMENTS = 500_000
STREET_KILOMETRES = 500
TRIP_ENDS = 200_000
STREET_SITES = 1000
# In shared mode.
SHARED_PROJECT_BYTES = 500 * 2**20
SHARED_STORE_BYTES = 20 * 2**30
WAITING_SUBMISSIONS = 1000
LINKS = 50


def refuse_over(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"It has more than the limit of {limit:,} {what}. Split it into smaller files.")


def refuse_large_area(amount: float, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"It has more than the limit of {limit:,} {what}. Cut it down to the area of the counts.")

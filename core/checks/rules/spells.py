"""Some days on end that are far above or below the rest, but too few to show as a step in the level."""

from collections.abc import Iterator

import numpy as np

from ...base import Floats, runs
from ...counts import MIDDAY, MORNING, MORNING_LIMIT
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import finding_on_days, overlaps_any
from .levels import ALL_BUT_STOPPED, QUESTION, described
from .panel import LONG, Panel, median_known, windows
from .residuals import beside_neighbours
from .spikes import QUESTION as EVENT_QUESTION
from .steps import FEWEST_DAYS, GROSS

# In logs, in a short count: the least spell that is asked about, and the least that is left out meanwhile.
ODD = np.log(2.5)
VERY_ODD = np.log(3)
# One day this far down is no holiday or downpour. Before a rise this large, the counter was not yet working.
DEAD = np.log(15)
RISEN_FROM_DEAD = np.log(20)
# How much days scatter at the least.
SCATTER = 0.22
# A weekend day against a weekday, and the doubt in that.
COMMUTERS_WEEKEND = (-0.5, 0.4)
ANY_WEEKEND = (0.1, 0.7)
# In a long record, with neighbours and without: the fewest days, and how far off each of them and their median are.
BESIDE_OTHERS = (3, np.log(2), np.log(2.5))
ALONE = (7, np.log(2), np.log(2.7))
STORM_DAYS = 4


def in_a_short_count(panel: Panel) -> Iterator[Finding]:
    """A finding for the one spell of odd days that best explains a short count, if it is odd enough.

    Where either side of a change could be the odd one, the later is doubted, since counters mostly start out working.
    """
    if not 2 <= len(panel.dates) < FEWEST_DAYS:
        return
    totals = panel.day_totals()
    days = np.flatnonzero(np.isfinite(totals))
    if len(days) < 2 or totals[days].max() < 30 or np.ptp(np.log(totals[days] + 3)) < ODD:
        return
    weather = np.log(np.clip(panel.weather[days], 0.05, 1.5))
    first, stop, size, error = _best_spell(panel, days, np.log(totals[days] + 3) - np.nan_to_num(weather))
    rival = None
    if stop == len(days):
        rival = 0, first
        began_with_event = first == 1 and stop > 2 and -DEAD < size < 0
        began_badly = size > RISEN_FROM_DEAD or (size > 0 and 3 * first < stop)
        if began_with_event or began_badly:
            later_side = (first, stop)
            first, stop = rival
            rival = later_side
            size = -size
    is_one_day = stop - first == 1
    has_neighbours = bool(np.isfinite(weather).all())
    if is_one_day and size < 0:
        asked = GROSS if rival else DEAD
        excluded = DEAD
    else:
        asked = ODD
        excluded = VERY_ODD if has_neighbours or is_one_day else GROSS
    if abs(size) < asked or abs(size) - 2 * error < np.log(1.5):
        return
    start = int(days[first])
    end = int(days[stop - 1]) + 1
    action = EXCLUDED if abs(size) >= excluded else FLAGGED
    if is_one_day and size > 0:
        message = f"This day has about {np.exp(size):.1f} times the people of the others. It may be an event."
        finding = finding_on_days(panel, start, end, "event-day", action, message, EVENT_QUESTION)
    else:
        finding = finding_on_days(panel, start, end, "level-shift", action, described(size, has_neighbours), QUESTION)
    if rival:
        rival_start = panel.moment(days[rival[0]] * panel.width)
        rival_end = panel.moment((days[rival[1] - 1] + 1) * panel.width)
        finding = finding._replace(rival=(rival_start, rival_end))
    yield finding


def _best_spell(panel: Panel, days: np.ndarray, logs: Floats) -> tuple[int, int, float, float]:
    """The spell that best fits the days: its first day, its stop, its size in logs and that size's standard error.

    The weekend's effect is fitted beside it.
    """
    firsts, stops = (positions + 1 for positions in np.triu_indices(len(days), 1))  # the first day is never inside
    inside = (np.arange(len(days)) >= firsts[:, None]) & (np.arange(len(days)) < stops[:, None])
    terms = np.stack(np.broadcast_arrays(1.0, panel.is_weekend[days], inside), axis=2)
    # What weekends are usually like enters as one more day, so that a Saturday can be judged without a Sunday.
    weekend, doubt = COMMUTERS_WEEKEND if _has_morning_peak(panel) else ANY_WEEKEND
    terms = np.concatenate([terms, np.tile([0, SCATTER / doubt, 0], (len(terms), 1, 1))], axis=1)
    values = np.r_[logs, weekend * SCATTER / doubt]
    inverse = np.linalg.inv(terms.transpose(0, 2, 1) @ terms)
    fits = (inverse @ (values @ terms)[:, :, None])[:, :, 0]
    misfits = ((values - (terms @ fits[:, :, None])[:, :, 0]) ** 2).sum(axis=1)
    best = int(misfits.argmin())
    variance = max(misfits[best] / max(len(days) - 2, 1), SCATTER**2) + np.exp(-logs).mean()
    return int(firsts[best]), int(stops[best]), float(fits[best, 2]), float(np.sqrt(variance * inverse[best, 2, 2]))


def _has_morning_peak(panel: Panel) -> bool:
    """Whether weekday mornings are busy enough, against midday, to suggest commuters."""
    weekday = panel.shape[~panel.is_weekend]
    return panel.is_hourly and weekday[:, MORNING].sum() > MORNING_LIMIT * weekday[:, MIDDAY].sum()


def in_a_long_record(panel: Panel) -> Iterator[Finding]:
    """Findings for spells that are far from both the weeks before and the weeks after.

    The turn of a season differs from only one side, so it is not reported.
    """
    if len(panel.dates) < FEWEST_DAYS:
        return
    residual, has_neighbours = beside_neighbours(panel)
    fewest, each, middling = BESIDE_OTHERS if has_neighbours else ALONE
    days_explained = [span for span in panel.explained if span[1] - span[0] >= panel.width]
    # Sound days would look odd beside a fault.
    trusted = residual.copy()
    for first, stop in days_explained:
        trusted[max(first, 0) // panel.width : stop // panel.width] = np.nan
    against_earlier = residual - median_known(windows(trusted, LONG + 7, 0), 1)
    against_later = residual - median_known(windows(trusted, 0, LONG + 7), 1)
    # At either end of the record there is only one side to go by.
    against_earlier[:LONG] = against_later[:LONG]
    against_later[-LONG:] = against_earlier[-LONG:]
    is_unsure = panel.falls_on((12, 25), (1, 1)) | (panel.season < 0.3) | (panel.level < 30)
    for sign in (-1, 1):
        apart = np.fmin(sign * against_earlier, sign * against_later)
        for first, stop in runs(apart > each):
            size = float(np.median(apart[first:stop]))
            is_long = stop - first >= fewest or (stop - first > STORM_DAYS and size > GROSS)
            if not is_long or size < middling or is_unsure[first:stop].any():
                continue
            # Weather that the neighbours felt too can empty one place far more than another.
            is_weather = sign < 0 and median_known(panel.weather[first:stop]) < 0.6
            if is_weather or overlaps_any(first * panel.width, stop * panel.width, days_explained):
                continue
            is_gross = size > GROSS if sign > 0 else has_neighbours and size > ALL_BUT_STOPPED
            if _shows_in_own_counts(panel, first, stop, sign):
                message = described(sign * size, has_neighbours)
                action = EXCLUDED if is_gross and stop - first > STORM_DAYS else FLAGGED
                yield finding_on_days(panel, first, stop, "level-shift", action, message, QUESTION)


def _shows_in_own_counts(panel: Panel, first: int, stop: int, sign: int) -> bool:
    """Whether a spell shows in this counter's own totals, and not only against a neighbour that may be faulty."""
    totals = panel.day_totals()
    around = median_known(np.r_[totals[max(first - LONG, 0) : first], totals[stop : stop + LONG]])
    return bool(sign * np.log((median_known(totals[first:stop]) + 1) / (around + 1)) > np.log(1.5))

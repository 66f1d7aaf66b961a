"""The arithmetic of Screenline's own method, for any number of counts at once. Arrays go in, and numbers come out.

A count's peers are the places whose travel is known: local counters, local sites that were counted for whole days,
and the library's profiles from other cities. Each says what share of an average day the count's hours stand for:

    average day = people counted ÷ (hours × season × conditions)

Each factor is a weighted mean over the peers, and a peer has the same weight in all three:

    weight = its standing × likeness in shape ^ a power × likeness in volume ^ a power
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base import Flags, Floats, Ints, ratio
from ..profiles import WeightConstants

# In logs: how much one part of the day differs between places that are alike.
SHAPE_SLACK = 0.15


class CountedHours(NamedTuple):
    """The counts, cut into parts such as "working days from 6 to 9 am". A slot is one hour of one date."""

    cover: sparse.csr_array  # [part, slot]: how much of each hour was counted
    people: Floats  # [part]
    whose: Ints  # [part]: which count it is of, in order

    def sums(self, of_parts: Floats) -> Floats:
        """Each count's sum over its parts."""
        parts = np.arange(len(self.whose))
        return np.asarray(sparse.csr_array((np.ones(len(parts)), (self.whose, parts))) @ of_parts)


class Peers(NamedTuple):
    """The places that some counts are compared with."""

    share: Floats  # [slot, peer]: the hour's usual people, over the average day of its month
    ran: Floats  # [slot, peer]: what was counted in that very hour over its usual, or NaN
    season: Floats  # [count, peer]: the average day at the count's time of year, over the year's
    people: Floats  # [peer]: the average day
    standing: Floats  # [count, peer]: the weight before the count is looked at; an average local counter has 1
    worth_on_hours: Floats  # [peer]: less for one that has only daily totals
    knows_seasons: Flags  # [peer]


class SameHours(NamedTuple):
    """[count, peer]: each peer in the hours of each count."""

    hours: Floats  # how many average days of the month those hours usually carry
    watched: Floats  # the part of that which it counted on those very dates
    ran: Floats  # what it counted then over its usual, or NaN
    misfit: Floats  # how unlike the count's its shape is


class Factor(NamedTuple):
    """[count]: one factor, with what it is the mean of. `weights` and `values` are [count, peer]."""

    value: Floats
    variance: Floats  # among the peers, in logs
    weights: Floats
    values: Floats


class Factors(NamedTuple):
    hours: Factor
    season: Factor
    conditions: Factor


def in_the_same_hours(counted: CountedHours, peers: Peers) -> SameHours:
    """What each peer usually has in each count's hours, what it had on those dates, and how its shape differs.

    misfit = Σ over the count's parts of log²(people ÷ the peer's, scaled to the count) ÷ (slack² + chance)
    """
    is_watched = np.isfinite(peers.ran)
    usual = counted.cover @ peers.share
    watched = counted.cover @ (peers.share * is_watched)
    seen = counted.cover @ (peers.share * np.nan_to_num(peers.ran))
    likely = usual - watched + seen

    scale = ratio(counted.sums(counted.people)[:, None], counted.sums(likely))
    # Half a person is added so that an empty part has a logarithm.
    theirs = np.nan_to_num(scale)[counted.whose] * likely + 0.5
    ours = counted.people[:, None] + 0.5
    chance = 2 / (ours + theirs)
    misfit = counted.sums(np.log(ours / theirs) ** 2 / (SHAPE_SLACK**2 + chance))

    hours = counted.sums(usual)
    people_per_share = peers.people * peers.season
    expected = people_per_share * counted.sums(watched)
    ran = (people_per_share * counted.sums(seen) + 1) / (expected + 1)
    return SameHours(hours, counted.sums(watched) / hours, np.where(expected > 0, ran, np.nan), misfit)


def factors(people: Floats, same: SameHours, peers: Peers, volume_power: float, constants: WeightConstants) -> Factors:
    """Each count's three factors. `people` [count] says how busy the site is.

    likeness in shape = 1 ÷ (1 + misfit ÷ tolerance)
    likeness in volume = 1 ÷ (1 + log²(people ÷ the peer's people in the same hours))
    """
    ran = np.nan_to_num(same.ran, nan=1)
    usual_people = peers.people * peers.season * same.hours
    like_shape = 1 / (1 + same.misfit / constants.shape_tolerance)
    like_volume = 1 / (1 + np.log(np.maximum(people, 1)[:, None] / (usual_people * ran)) ** 2)
    weights = peers.standing * like_shape**constants.shape_power * like_volume**volume_power

    # A counter that few people pass says little of the day, and hours that no counter watched are taken as usual.
    expected = usual_people * same.watched * (peers.standing > 0)
    voice = expected / (expected + constants.half_voice_people)
    voices = voice.sum(axis=1)
    watched = (same.watched * (voice > 0)).max(axis=1)
    part_heard = watched * voices / (voices + constants.ordinary_day_worth)

    return Factors(
        hours=weighted_mean(shares(weights * peers.worth_on_hours), same.hours),
        season=weighted_mean(shares(weights * peers.knows_seasons), peers.season),
        conditions=weighted_mean(part_heard[:, None] * shares(weights * voice), ran),
    )


def shares(weights: Floats) -> Floats:
    """Each row's weights over their sum, or zeros where it has none."""
    return np.nan_to_num(ratio(weights, weights.sum(axis=-1, keepdims=True)))


def weighted_mean(weights: Floats, values: Floats) -> Factor:
    """Each row's mean of square roots, squared, so that one odd peer does not swamp the rest.

    Whatever a row's weights lack of 1 goes to the value 1.

    >>> weighted_mean(np.array([[0.5, 0.25]]), np.array([[4.0, 16.0]])).value.tolist()
    [5.0625]
    """
    rest = 1 - weights.sum(axis=1)
    mean = ((weights * np.sqrt(values)).sum(axis=1) + rest) ** 2
    variance = (weights * np.log(values / mean[:, None]) ** 2).sum(axis=1) + rest * np.log(mean) ** 2
    return Factor(mean, variance, weights, values)

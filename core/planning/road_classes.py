"""The class of road that each drawn site stands on, as far as its saved plan tells."""

from typing import Any

from ..sites import Sites
from . import FORM
from .frame import STRATA, key_at


def of_drawn_sites(choices: dict[str, Any], details: Sites) -> Sites:
    """A draw saves each site's class with its details. A plan without those still has the guidebook's strata."""

    def was_drawn(planned: dict[str, Any]) -> bool:
        # A later draw keeps a drawn site that has counts. Any other kept site is only near its block.
        own = details.get(planned["site"], {})
        place = key_at(own["latitude"], own["longitude"]) if own.get("latitude") and own.get("longitude") else None
        return not planned["is_kept"] or planned["key"] in (planned["site"], place)

    plan = choices.get(FORM, {}).get("plan") or {"sites": []}
    return {
        own["site"]: {"road_class": own["stratum"]}
        for own in plan["sites"]
        if own["stratum"] in STRATA and was_drawn(own)
    }

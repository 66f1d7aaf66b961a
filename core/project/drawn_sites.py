"""The class of road that each drawn site stands on, as far as its saved plan tells."""

from typing import Any, Final

from ..base import Sites
from .saved_types import Choices

PROGRAM_FORM: Final = "program"  # the choice of a project that holds its count program
ARTERIAL, LOCAL, PATH = STRATA = ("arterial", "local or collector", "path")


def key_at(latitude: float, longitude: float) -> str:
    return f"{latitude:.5f}, {longitude:.5f}"


def of_drawn_sites(choices: Choices, details: Sites) -> Sites:
    """A draw saves each site's class with its details. A plan without those still has the guidebook's strata."""

    def was_drawn(planned: dict[str, Any]) -> bool:
        # A later draw keeps a drawn site that has counts. Any other kept site is only near its block.
        edits = details.get(planned["site"], {})
        place = (
            key_at(edits["latitude"], edits["longitude"]) if edits.get("latitude") and edits.get("longitude") else None
        )
        return not planned["is_kept"] or planned["key"] in (planned["site"], place)

    plan = choices.get(PROGRAM_FORM, {}).get("plan") or {"sites": []}
    return {
        planned["site"]: {"road_class": planned["stratum"]}
        for planned in plan["sites"]
        if planned["stratum"] in STRATA and was_drawn(planned)
    }

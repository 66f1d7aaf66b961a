"""What made a figure: the version, the method, the settings and the input files."""

from dataclasses import asdict
from typing import Final

from ..base import CHOICES, DEFAULTS, listed, quoted, version
from ..methods import METHODS
from .contents import Project

# Among a loaded project's choices, the method that its file names and this Screenline lacks.
UNKNOWN_METHOD: Final = "unknown_method"


def method_notice(project: Project) -> str:
    """Empty unless the project was saved with a method that this Screenline lacks."""
    if UNKNOWN_METHOD not in project.choices:
        return ""
    return (
        f"The project was saved with the method {quoted(project.choices[UNKNOWN_METHOD])}, which Screenline "
        f"{version()} does not have. Until you upgrade or choose another, its figures are by Screenline's own method."
    )


def made_with(project: Project) -> dict[str, str]:
    settings = {
        "facility": f"each site's own, or else none (NBPD's tables assume {DEFAULTS['facility']})",
        "climate": f"each site's own, by its place, or else {DEFAULTS['climate']} (assumed)",
    }
    settings |= {name: value for name, value in asdict(project.settings).items() if value is not None}
    settings.setdefault("country", "each site's own, by its place, or else US (assumed)")
    files = [source for source in (*project.sources_in_use, *project.borrowed_counters) if not source.reading.question]
    of_sites = [
        f"{details.get('name', site)} ({', '.join(chosen)})"
        for site, details in project.sites.items()
        if (
            chosen := [
                f"{name.replace('_', ' ')} {_word(details[name])}"
                for name in (*CHOICES, "country", "night_allowance")
                if name in details and name != "kind"
            ]
        )
    ]
    if of_sites:
        settings["sites_with_their_own"] = listed(of_sites, 10)
    method = f"{METHODS[project.method].title} ({project.method})"
    if UNKNOWN_METHOD in project.choices:
        method += f", in place of {quoted(project.choices[UNKNOWN_METHOD])}, which this version does not have"
    return {
        "software": f"Screenline {version()}",
        "method": method,
        "settings": "; ".join(f"{name.replace('_', ' ')}: {_word(value)}" for name, value in settings.items()),
        "files": "; ".join(f"{source.name} (SHA-256 {source.digest[:12]})" for source in files),
    }


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)

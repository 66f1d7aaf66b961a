"""What a project has saved about its trend and its before and after, less what no longer applies."""

from ..analysis.stages import Analysis
from ..project import Project
from .comparisons import Opening
from .effect import opening_of


def _counted(project: Project, analysis: Analysis, sites: list[str] | None) -> list[str]:
    return [site for site in map(project.merged_name, sites or ()) if site in analysis.sites.counted]


def trend_choices(project: Project, analysis: Analysis) -> tuple[int | None, list[str]]:
    """The base year, and the sites left out."""
    form = project.choices.get("trend", {})
    base = next((year for year in analysis.years if str(year) == form.get("base")), None)
    return base, _counted(project, analysis, form.get("left_out"))


def opening(project: Project, analysis: Analysis) -> Opening | None:
    """None until it has a site and a date."""
    form = project.choices.get("effect", {})
    sites, controls = (_counted(project, analysis, form.get(field)) for field in ("sites", "controls"))
    if not (sites and form.get("opened")):
        return None
    return opening_of(
        analysis, sites, form["opened"], form.get("building"), [site for site in controls if site not in sites]
    )

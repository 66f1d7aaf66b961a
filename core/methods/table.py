"""Every method, by the name that the commands and saved projects know it by."""

from . import best, hour_of_year, nbpd, tmg, wsdot
from .method import Method

METHODS: dict[str, Method] = {
    "best": best.METHOD,
    "nbpd": nbpd.TABLES,
    "nbpd-workbook": nbpd.WORKBOOK,
    "wsdot": wsdot.METHOD,
    "tmg": tmg.METHOD,
    "hour-of-year": hour_of_year.METHOD,
}

"""Rebuild data/climates.parquet: smooth yearly curves of the daily high and of rain, for each town of the gazetteer.

Run it again after make_gazetteer.py. It prints how well stations that are left out are told from the others.
"""

import numpy as np
import pandas as pd
import shared_data
from scipy.spatial import KDTree

from core.base import Floats, climate, towns

NEAREST = 8
# A station weighs half at this distance, and at this height above or below the middling station's.
HALF_KM, HALF_METRES = 15, 150
# And at this many °C from the middling station's highs, which sets a lone hilltop or beach aside.
HALF_DEGREES = 2


def station_terms(normals: pd.DataFrame) -> Floats:
    """[station, term]: the waves that best fit its highs, and then the square root of its rain."""
    highs, rain = (normals.filter(regex=rf"^{letter}\d\d$").to_numpy() for letter in "tp")
    return np.hstack(
        [
            months @ np.linalg.pinv(climate.waves(climate.MID_MONTHS, count)).T
            for months, count in ((highs, climate.HIGH_WAVES), (np.sqrt(rain), climate.RAIN_WAVES))
        ]
    )


def _middling(values: Floats, weights: Floats, part: float = 0.5) -> Floats:
    order = values.argsort(axis=1)
    below = np.take_along_axis(weights, order, 1).cumsum(axis=1) < part * weights.sum(axis=1, keepdims=True)
    return np.take_along_axis(np.take_along_axis(values, order, 1), below.sum(axis=1, keepdims=True), 1)


def smoothed(normals: pd.DataFrame, positions: Floats, skipped: int = 0) -> Floats:
    """[position, term], and last the doubt. The `skipped` nearest stations are not used."""
    tree = KDTree(towns.directions(normals[["latitude", "longitude"]].to_numpy()).T)
    chords, rows = tree.query(towns.directions(positions).T, list(range(1 + skipped, 1 + skipped + NEAREST)))
    km, terms = chords * towns.EARTH_KM, station_terms(normals)[rows]
    weights = 1 / (1 + (km / HALF_KM) ** 2)
    # Towns lie lower than the stations around them.
    metres = normals["elevation_m"].fillna(normals["elevation_m"].median()).to_numpy()[rows]
    weights /= 1 + ((metres - _middling(metres, weights, 0.4)) / HALF_METRES) ** 2
    weights /= 1 + ((terms[:, :, 0] - _middling(terms[:, :, 0], weights)) / HALF_DEGREES) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    return np.column_stack([np.einsum("ps,pst->pt", weights, terms), climate.doubt_at((weights * km).sum(axis=1))])


def main() -> None:
    normals = pd.read_csv(shared_data.folder() / "climate" / "normals.csv.gz")
    positions = pd.read_parquet(towns.FILE, columns=["latitude", "longitude"]).to_numpy()
    high, rain = (
        ["mean", *(f"{wave} {n + 1}" for wave in ("cos", "sin") for n in range(count))]
        for count in (climate.HIGH_WAVES, climate.RAIN_WAVES)
    )
    columns = [*(f"high {term}" for term in high), *(f"root rain {term}" for term in rain), "doubt"]
    table = pd.DataFrame(np.round(smoothed(normals, positions) / climate.STEP).astype(np.int16), columns=columns)
    table.to_parquet(climate.FILE, index=False, compression="zstd", compression_level=19)

    told = smoothed(normals, normals[["latitude", "longitude"]].to_numpy(), skipped=1)
    highs = told[:, : len(high)] @ climate.waves(climate.MID_MONTHS, climate.HIGH_WAVES).T
    misses = pd.Series(np.abs(highs - normals.filter(regex=r"^t\d\d$").to_numpy()).mean(axis=1))
    print(f"A month's high at a station left out is missed by {misses.median():.1f} °C at the median.")
    print(misses.groupby(told[:, -1].round()).agg(["mean", "size"]).rename_axis("doubt").round(1))


if __name__ == "__main__":
    main()

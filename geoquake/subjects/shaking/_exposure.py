"""How many people live at each class of intensity."""

import numpy as np

from geoquake._arrays import floats, ratio
from geoquake.models.intensity import JMA_BOUNDS, JMA_CLASSES
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.shaking import _outputs as outputs


def add_people_by_intensity(run: Run, zones: Zones) -> None:
    """Give each zone its people by class, as if they were spread evenly over it, and its highest intensity.

    The intensity is the median one. A zone with a sampling point that has no shaking has that share in no class.
    """
    if np.isnan(zones.people).all():
        return
    zone = run.city.zone_points.owner
    intensity = floats(run.shaking_of("zones")["jma_intensity"])
    is_shaken = ~np.isnan(intensity)
    # All that is weaker than the first class of these is one.
    bounds = JMA_BOUNDS[len(JMA_CLASSES) - len(outputs.PEOPLE_BY_CLASS) :]
    degree = np.digitize(intensity[is_shaken], bounds)

    points = np.bincount(zone, minlength=len(zones))
    has_shaking = np.bincount(zone[is_shaken], minlength=len(zones)) > 0
    people_per_point = np.where(has_shaking, ratio(zones.people, points), np.nan)
    for number, quantity in enumerate(outputs.PEOPLE_BY_CLASS):
        in_class = np.bincount(zone[is_shaken][degree == number], minlength=len(zones))
        run.zones[quantity.name] = in_class * people_per_point

    highest = np.full(len(zones), np.nan)
    np.fmax.at(highest, zone, intensity)
    run.zones[outputs.INTENSITY_MAX.name] = np.where(zones.people > 0, highest, np.nan)

"""From an earthquake, or a given shaking, to the shaking of a city."""

import numpy as np

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.hazard._bulletin import recordings_for
from geoquake.hazard._earthquake import Earthquake, fault_planes
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import ground_is_unknown
from geoquake.hazard._hazard import Event
from geoquake.hazard._slips import warn_of_slips
from geoquake.study import _messages as messages
from geoquake.study._file import StudySections
from geoquake.subjects._core.area import no_overlap
from geoquake.subjects._core.city import City
from geoquake.subjects._core.inputs import Inputs
from geoquake.subjects._core.run import Run

Source = Earthquake | Shaking
# These say how an earthquake is modelled. Every other key says which earthquake it is.
_MODELLING_KEYS = {"model", "intensity_model", "point_source", "min_distance_km"}


def _is_same_earthquake(one: Earthquake, other: Earthquake) -> bool:
    keys = Earthquake.model_fields.keys() - _MODELLING_KEYS - {"fault", "rupture"}
    same_planes = np.array_equal(fault_planes(one), fault_planes(other))
    return same_planes and all(getattr(one, key) == getattr(other, key) for key in keys)


def _was_recorded(quake: Earthquake, sections: StudySections, inputs: Inputs) -> bool:
    """Whether the study's stations are of this earthquake. With none of its own, they are of the one that is given."""
    if sections.earthquake is not None:
        return _is_same_earthquake(sections.earthquake, quake)
    return not any(quake is listed.source for listed in inputs.tables.get("annual_risk", ()))


def open_event(sections: StudySections, inputs: Inputs, source: Source, ledger: Ledger) -> Event:
    """A source with its files open, and with the study's recordings if they are of it, or else its bulletin's."""
    recordings = inputs.recordings
    if isinstance(source, Shaking):
        if not ground_is_unknown(sections.ground):
            ledger.assume(messages.SURFACE_SHAKING())
        if source is sections.shaking and recordings is None:
            return Event(source, inputs.shaking)
        return Event.open(source, recordings, ledger)
    if recordings is not None and not _was_recorded(source, sections, inputs):
        ledger.warn(messages.STATIONS_OF_ANOTHER())
        recordings = None
    return Event.open(source, recordings_for(source, recordings, inputs.site_model.ground, ledger), ledger)


def _nothing_is_shaken(city: City, event: Event) -> InputError:
    places = city.area.places
    here = (np.nanmin(places.lon), np.nanmin(places.lat), np.nanmax(places.lon), np.nanmax(places.lat))
    maps = event.maps or city.inputs.site_model.ground.maps
    problems = [
        no_overlap("The study", here, given.origin, given.box, "Or the map is empty there.")
        for given in maps.values()
        if given.box
    ]
    return InputError(*problems or ["The map of ground or shaking has no value anywhere in the study."])


def shake(city: City, source: Source) -> Run:
    """The start of a run: the shaking at every place of a city."""
    ledger = city.ledger.fork()
    event = open_event(city.sections.of(StudySections), city.inputs, source, ledger)
    if isinstance(source, Earthquake):
        cells = city.area.parts["cells"]
        warn_of_slips(source, city.area.places.lon[cells], city.area.places.lat[cells], ledger)
    run = Run.start(city, event, ledger)
    if run.shaking["pgv_cms"].isna().all():
        raise _nothing_is_shaken(city, event)
    return run

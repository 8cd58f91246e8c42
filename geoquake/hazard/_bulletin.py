"""An earthquake that JMA's bulletin describes: its stations, and what a result says of the bulletin."""

from geoquake._ledger import Ledger
from geoquake._notes import Note, term
from geoquake.geo._coordinates.distance import to_point_km
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._ground import GroundMaps
from geoquake.hazard._stations import Recordings, Stations
from geoquake.io.formats._jma_bulletins import Bulletin, Revisions, later_beside, read_revisions

# An epicentre further than this from the bulletin's is no correction of it, but another earthquake.
_SAME_EARTHQUAKE_KM = 100


def _named(bulletin: Bulletin) -> Note:
    number = "" if bulletin.serial is None else messages.BULLETIN_NUMBER(serial=bulletin.serial)
    return messages.BULLETIN(file=bulletin.path.name, number=number, issued=f"{bulletin.issued:%Y-%m-%d %H:%M}")


def _note_revisions(quake: Earthquake, revisions: Revisions, ledger: Ledger) -> None:
    for bulletin in revisions.used:
        ledger.note_file(bulletin.path)
        if bulletin.is_drill:
            ledger.doubt("earthquake", bulletin.path.name, messages.BULLETIN_IS_DRILL(file=bulletin.path.name))
        if bulletin.warns_of_tsunami:
            ledger.warn(messages.TSUNAMI_LEFT_OUT())
    ledger.assume(messages.HYPOCENTRE_FROM(bulletin=_named(revisions.hypocentre)))
    if "kind" not in quake.model_fields_set:
        ledger.assume(messages.KIND_FROM_DEPTH(kind=term(quake.kind)))
    later = later_beside(revisions.hypocentre) if quake.bulletin.is_file() else None
    if later is not None:
        ledger.warn(messages.LATER_BULLETIN(bulletin=_named(later)))


def _is_elsewhere(quake: Earthquake, bulletin: Bulletin) -> bool:
    assert quake.lon is not None
    assert quake.lat is not None
    epicentre = (bulletin.hypocentre["lon"], bulletin.hypocentre["lat"], 0)
    return bool(to_point_km([quake.lon], [quake.lat], epicentre)[0] > _SAME_EARTHQUAKE_KM)


def recordings_for(
    quake: Earthquake, given: Recordings | None, ground: GroundMaps, ledger: Ledger
) -> Recordings | None:
    """The recordings that are ``given``, or else those of the earthquake's bulletin, if it has one with any."""
    if quake.bulletin is None:
        return given
    revisions = read_revisions(quake.bulletin)
    _note_revisions(quake, revisions, ledger)
    if given is not None:
        if revisions.stations is not None and given.settings.path == quake.bulletin:
            ledger.assume(messages.STATIONS_FROM(bulletin=_named(revisions.stations)))
        return given
    if revisions.stations is None:
        ledger.warn(messages.BULLETIN_HAS_NO_STATIONS())
        return None
    if _is_elsewhere(quake, revisions.hypocentre):
        ledger.warn(messages.BULLETIN_IS_OF_ANOTHER(distance_km=_SAME_EARTHQUAKE_KM))
        return None
    recordings = Recordings.open(Stations(path=revisions.stations.path), ground, ledger)
    reach_km = recordings.settings.max_distance_km
    if not (quake.distance_km(recordings.lon, recordings.lat) <= reach_km).any():
        ledger.warn(messages.BULLETIN_HAS_NONE_NEAR(distance_km=reach_km))
        return None
    ledger.assume(messages.STATIONS_FROM(bulletin=_named(revisions.stations)))
    return recordings

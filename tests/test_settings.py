"""Settings explain themselves: in `help()`, in a notebook's completion, and when a key is wrong."""

import inspect
import pydoc
import subprocess
import sys

import jedi
import pytest

import geoquake as gq
from geoquake._settings import Settings

QUAKE = {"magnitude": 7, "lon": 139.7, "lat": 35.7, "depth_km": 10}
PUBLIC_CLASSES = [getattr(gq, name) for name in gq.__all__ if inspect.isclass(getattr(gq, name))]
PUBLIC_SETTINGS = [kind for kind in PUBLIC_CLASSES if issubclass(kind, Settings)]


@pytest.mark.parametrize("kind", PUBLIC_SETTINGS)
def test_signature_has_each_key_and_nothing_of_how_it_is_validated(kind):
    signature = inspect.signature(kind)
    assert list(signature.parameters) == list(kind.model_fields)
    assert {parameter.kind for parameter in signature.parameters.values()} == {inspect.Parameter.KEYWORD_ONLY}
    assert [word for word in ("Annotated", "Validator", "FieldInfo", "typing.", "._") if word in str(signature)] == []


@pytest.mark.parametrize(
    ("kind", "shown"),
    [
        (gq.Fault, "dip_deg: float"),
        (gq.Earthquake, "depth_km: float | None = None"),
        (gq.Earthquake, "scale: Literal['moment', 'jma'] = 'moment'"),
        (gq.Earthquake, "fault: tuple[Fault, ...] = ()"),
        (gq.Layer, "path: str | PathLike | None = None"),
        (gq.Stations, "columns: Mapping[str, str] = {}"),
        (gq.Ground, "vs30: float | str | MapLayer | None = None"),
        (gq.Ground, "factors: str | Layer | None = None"),
    ],
)
def test_signature_gives_type_and_default(kind, shown):
    name = shown.partition(":")[0]
    assert str(inspect.signature(kind).parameters[name]) == shown


def test_signature_is_the_same_before_first_use_and_builds_no_validator():
    script = "import inspect, geoquake as gq; print(inspect.signature(gq.Stations), gq.Stations.__pydantic_complete__)"
    fresh = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    gq.Stations(path="stations.csv")
    assert fresh.stdout.strip() == f"{inspect.signature(gq.Stations)} False"


def test_help_shows_the_keys_and_not_pydantics_methods():
    text = pydoc.render_doc(gq.Earthquake, renderer=pydoc.plaintext)
    assert "depth_km: float | None = None" in text
    assert "replace(self" in text
    assert "model_dump" not in text


def completions(code, **names):
    return {completion.name for completion in jedi.Interpreter(code, [names]).complete()}


def test_notebook_completes_the_keywords():
    assert "depth_km=" in completions("gq.Earthquake(dep", gq=gq)
    assert "fallback_vs30=" in completions("Ground(fall", Ground=gq.Ground)


def test_instance_lists_its_keys_and_methods_alone():
    quake = gq.Earthquake(**QUAKE)
    listed = {name for name in dir(quake) if not name.startswith("_")}
    assert {"magnitude", "model", "replace", "distance_km"} <= listed
    assert listed.isdisjoint({"model_dump", "model_fields", "parse_obj", "schema_json", "copy"})
    assert quake.model_dump()["magnitude"] == 7


@pytest.mark.parametrize(
    ("kind", "given", "meant"),
    [
        (gq.Earthquake, "latitude", "lat"),
        (gq.Earthquake, "Longitude", "lon"),
        (gq.Earthquake, "depth", "depth_km"),
        (gq.Earthquake, "mag", "magnitude"),
        (gq.Earthquake, "magintude", "magnitude"),
        (gq.Fault, "depth", "top_depth_km"),
        (gq.Shaking, "pgv", "pgv_cms"),
        (gq.Defaults, "structure_type", "structure"),
        # It starts with `storeys`, but is a slip for a longer key.
        (gq.Defaults, "storeys_height_m", "storey_height_m"),
    ],
)
def test_unknown_key_suggests_the_one_that_was_meant(kind, given, meant):
    with pytest.raises(gq.InputError, match=f'{given}: unknown key. Did you mean "{meant}"'):
        kind(**{given: 1})


def test_key_of_a_nested_section_is_suggested_from_that_section():
    with pytest.raises(gq.InputError, match=r'earthquake\.latitude: unknown key\. Did you mean "lat"'):
        gq.Study(earthquake=QUAKE | {"latitude": 35})


def test_key_that_is_like_no_other_gets_the_list():
    with pytest.raises(gq.InputError, match="Known: lon, lat, strike_deg"):
        gq.Fault(x=1)

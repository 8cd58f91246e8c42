import pandas as pd
import shapely

import geoquake as gq
from builders import houses, layer, said
from geoquake._notes.merging import merged
from geoquake.inventory import complete_buildings


def row_of(count, **columns):
    return houses([(20 * place, 0) for place in range(count)], **columns)


def as_one_run(*partitions, **inputs):
    """The sentences that the notes of several partitions are joined into."""
    notes = []
    for buildings in partitions:
        ledger = gq.Ledger()
        complete_buildings(buildings, ledger=ledger, **inputs)
        notes += ledger.notes.values()
    return [note.say("en") for note in merged(notes)]


def test_counts_of_partitions_add_up_and_settings_do_not():
    sentences = as_one_run(row_of(1), row_of(3, height_m=[None, None, 30]))
    assert "Storeys of 3 buildings with no height: 2." in sentences
    assert said(sentences, "Structure of 4 buildings: wood (3) unless over 3 storeys, 13 m or 3,000 m² of floor")


def test_shares_of_partitions_become_a_range():
    wood = row_of(2, structure="wood")
    concrete = row_of(3, structure="rc")
    percents = []
    for buildings in (wood, concrete):
        (sentence,) = [sentence for sentence in as_one_run(buildings) if sentence.startswith("Age of")]
        percents.append(int(sentence.split("%")[0].split()[-1]))
    low, high = sorted(percents)
    assert said(as_one_run(wood, concrete), "Age of 5 buildings", f", {low} to {high}% of it before 1981")


def test_municipalities_without_statistics_give_one_warning():
    housing = pd.DataFrame({"municipality": ["13101", "13102"], "non_wood_share": 0.5})
    sentences = as_one_run(row_of(2, municipality="04101"), row_of(1, municipality="04103"), housing=housing)
    assert said(sentences, "has no row for 3 buildings (04101 to 04103).")


def test_assumptions_for_counts_by_zone_give_no_number_of_sampling_points():
    result = gq.Study(
        shaking={"pgv_cms": 50},
        zones=layer([shapely.box(0, 0, 900, 900)], zone_id="a"),
        building_counts=pd.DataFrame({"zone_id": ["a"], "count": [70]}),
    ).run()
    assert said(result.assumptions, "Structure of buildings that lack it: wood unless over 3 storeys")
    assert said(result.assumptions, "Floor area of buildings that lack it with no footprint: 65 m² a storey.")

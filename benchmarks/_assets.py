"""Workloads A and B: their assets, curves and earthquake, written for geoquake and for OpenQuake."""

from pathlib import Path

import numpy as np
import pandas as pd

STATES = ("slight", "moderate", "complete")
# Invented classes: share, median PGV of each state, and beta.
CLASSES = {
    "A": (0.3, (40, 75, 110), 0.5),
    "B": (0.4, (70, 130, 190), 0.5),
    "C": (0.2, (90, 170, 260), 0.6),
    "D": (0.1, (75, 140, 220), 0.6),
}
GEOQUAKE = """
import sys, geoquake as gq
folder, fields = sys.argv[1], int(sys.argv[2])
fault = gq.Fault(lon=139.75, lat=35.45, strike_deg=0, dip_deg=90, length_km=44.48, width_km=17, top_depth_km=3)
quake = gq.Earthquake(magnitude=7.3, lon=139.75, lat=35.65, depth_km=12, fault=fault)
found = gq.assess.damage_states(
    f"{folder}/assets.csv", quake, f"{folder}/curves.csv", gq.Ground(vs30=400), realisations=fields
)
found.totals.mean().to_csv(f"{folder}/totals.csv")
"""
_NRML = '<?xml version="1.0" encoding="UTF-8"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'
_JOB = """[general]
description = benchmark
calculation_mode = scenario_damage
rupture_model_file = rupture.xml
rupture_mesh_spacing = 0.5
exposure_file = exposure.xml
structural_fragility_file = fragility.xml
reference_vs30_type = measured
reference_vs30_value = 400
gsim = SiMidorikawa1999Asc
maximum_distance = 300
truncation_level = {}
number_of_ground_motion_fields = {}
minimum_intensity = 1e-6
"""
_RUPTURE = """<singlePlaneRupture><magnitude>7.3</magnitude><rake>0</rake>
<hypocenter lon="139.75" lat="35.65" depth="12"/><planarSurface strike="0" dip="90">
<topLeft lon="139.75" lat="35.45" depth="3"/><topRight lon="139.75" lat="35.85" depth="3"/>
<bottomLeft lon="139.75" lat="35.45" depth="20"/><bottomRight lon="139.75" lat="35.85" depth="20"/>
</planarSurface></singlePlaneRupture>"""
_EXPOSURE = """<exposureModel id="all" category="buildings" taxonomySource="invented"><description>all</description>
<conversions><costTypes><costType name="structural" type="per_asset" unit="JPY"/></costTypes></conversions>
<assets>assets.csv</assets></exposureModel>"""


def _fragility() -> str:
    functions = ""
    for name, (_, medians, beta) in CLASSES.items():
        # OpenQuake takes the mean and deviation of the motion itself.
        means = np.multiply(medians, np.exp(beta**2 / 2))
        curves = "".join(
            f'<params ls="{state}" mean="{mean}" stddev="{mean * np.sqrt(np.expm1(beta**2))}"/>'
            for state, mean in zip(STATES, means, strict=True)
        )
        functions += (
            f'<fragilityFunction id="{name}" format="continuous" shape="logncdf">'
            f'<imls imt="PGV" noDamageLimit="0.01" minIML="0.01" maxIML="1000"/>{curves}</fragilityFunction>'
        )
    return (
        '<fragilityModel id="curves" assetCategory="buildings" lossCategory="structural">'
        f"<description>invented</description><limitStates>{' '.join(STATES)}</limitStates>{functions}</fragilityModel>"
    )


def write_inputs(folder: Path, count: int, fields: int) -> None:
    """With no ``fields``, the median."""
    rng = np.random.default_rng(0)
    row, column = np.divmod(rng.permutation(count) % 10_000, 100)
    assets = {
        "id": np.char.add("a", np.arange(count).astype(str)),
        "lon": np.round(139.59375 + (column + 0.5) / 320, 5),
        "lat": np.round(35.58333 + (row + 0.5) / 480, 5),
        "taxonomy": rng.choice(list(CLASSES), count, p=[share for share, *_ in CLASSES.values()]),
        "number": 1,
        "structural": 1,
    }
    pd.DataFrame(assets).to_csv(folder / "assets.csv", index=False)
    curves = [
        (name, *pair, beta)
        for name, (_, medians, beta) in CLASSES.items()
        for pair in zip(STATES, medians, strict=True)
    ]
    pd.DataFrame(curves, columns=["class", "state", "median", "beta"]).to_csv(folder / "curves.csv", index=False)
    for name, text in (("rupture", _RUPTURE), ("exposure", _EXPOSURE), ("fragility", _fragility())):
        (folder / f"{name}.xml").write_text(_NRML.format(text))
    (folder / "job.ini").write_text(_JOB.format(3 if fields else 0, max(fields, 1)))

"""The five wards against Tokyo's official risk figures, and the Osaka sample against its own structures.

python benchmarks/validate_buildings.py [DATA_FOLDER] prints the tables of docs/validation.md.
"""

import sys
from pathlib import Path

import pandas as pd
from _timing import DATA

import geoquake as gq

SHAKING = gq.Shaking(pgv_cms=60)
QUAKE = gq.Earthquake(magnitude=7.3, lon=139.74, lat=35.60, depth_km=49, kind="intraslab")
LOWLAND_WARDS = ["台東区", "墨田区", "荒川区"]


def five_wards(japan: Path) -> None:
    """Spearman's correlation per hectare, over the Chocho-moku that both have."""
    study = gq.Study(buildings=japan / "five-wards/buildings.parquet", zones=japan / "five-wards/chocho.gpkg")
    result = study.run(SHAKING)
    houses = result.buildings.query("storeys <= 2 and footprint_m2 <= 150")
    official = pd.read_csv(japan / "tokyo-risk/community_risk_8th.csv", index_col="fullName")
    zones = result.zones.assign(
        small=gq.assess.aggregate(houses, result.zones[["geometry"]], ledger=gq.Ledger()).buildings
    )
    names = zones.GST_NAME + zones.MOJI

    east = zones.GST_NAME.isin(LOWLAND_WARDS)
    landform = zones[["geometry"]].assign(landform=east.map({True: "delta", False: "loam_terrace"}))

    def correlations(counts: pd.Series, column: str) -> str:
        per_hectare = counts.fillna(0).groupby(names).sum() / zones.AREA.groupby(names).sum()
        parts = (per_hectare, per_hectare[names[~east].unique()], per_hectare[names[east].unique()])
        return " | ".join(f"{part.corr(official[column], method='spearman'):.2f}" for part in parts)

    runs = {
        "geoquake, with its defaults": result,
        "With one landform for each area": study.replace(ground={"landform": landform}).run(QUAKE),
        "`distance_factor = 1.5`": study.replace(fire={"distance_factor": 1.5}).run(SHAKING),
        'Fire `method = "ogawa_2013"`': study.replace(fire={"method": "ogawa_2013"}).run(SHAKING),
    }
    rows = {name: (run.zones.collapsed, run.zones.burned) for name, run in runs.items()}
    rows |= {"Baseline: all buildings": (zones.buildings,) * 2, "Baseline: to 2 storeys and 150 m²": (zones.small,) * 2}
    print(
        f"{names[names.isin(official.index)].nunique()} zones\n\n| Per hectare | Collapse | West | East | Fire | "
        f"West | East |\n{'|---' * 7}|"
    )
    for name, (collapsed, burned) in rows.items():
        print(
            f"| {name} | {correlations(collapsed, 'collapsedBuildingsPerHectare')} | "
            f"{correlations(burned, 'fireDamagedBuildingsPerHectare')} |"
        )


def osaka(japan: Path) -> None:
    """Wood or not, with the known structures hidden."""
    known = gq.io.read_layer(japan / "plateau/udx/bldg/51357485_bldg_6697_op.gml", "buildings")
    truth = known.structure.where(known.structure.isna() | (known.structure == "wood"), "non_wood")
    for given in (["height_m"], ["height_m", "storeys", "use"], ["height_m", "storeys", "use", "building_class"]):
        estimate = gq.inventory.complete_buildings(known[[*given, "geometry"]]).structure
        print(f"\nGiven {', '.join(given)}\n{gq.inventory.accuracy(truth, estimate)}")


if __name__ == "__main__":
    folder = (Path(sys.argv[1]) if len(sys.argv) > 1 else DATA) / "japan"
    five_wards(folder)
    osaka(folder)

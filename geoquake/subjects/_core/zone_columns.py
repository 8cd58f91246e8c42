"""The columns of zones."""

from dataclasses import replace

from geoquake.io._columns.common import FLOOR_BANDS, HOUSEHOLDS, MUNICIPALITY, PEOPLE, ZONE_ID
from geoquake.io._columns.schema import Column, Schema, flags, numbers
from geoquake.io._columns.values import quantity
from geoquake.subjects._core.margin import IN_MARGIN

ZONES = Schema(
    "zones",
    ("polygon",),
    (
        ZONE_ID,
        Column("name", "MOJI S_NAME 町丁目名 町丁目 名称 zone_name"),
        *PEOPLE,
        *(numbers(name, "", 0, 2e9, HOUSEHOLDS) for name in FLOOR_BANDS),
        numbers("area_m2", "", 0, 1e13, quantity("m2|平米"), unknown=(0,)),
        numbers("customers", "給水件数 給水戸数", 0, 2e9, quantity("件|戸")),
        MUNICIPALITY,
        flags(IN_MARGIN, ""),
    ),
    needs_attributes=True,
    is_checked=True,
)

# A zone that has to hold no building, street or pipe can be a point.
ZONES_OR_POINTS = replace(ZONES, shapes=("polygon", "point"))

"""The figures of debris."""

from geoquake._notes import Words
from geoquake.subjects._core.outputs import Quantity

WEIGHT = Quantity(
    "debris_t",
    "t",
    Words("Debris, by weight", "がれき（重量）"),
    adds_up=("debris_t",),
    always_in=("zones",),
    drawn=True,
    compared=True,
    headline=True,
)
VOLUME = Quantity(
    "debris_m3", "m³", Words("Debris, by volume", "がれき（体積）"), adds_up=("debris_m3",), compared=True
)

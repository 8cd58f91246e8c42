"""What may be published of fire: figures of areas. The clusters show single buildings, and are left out."""

from geoquake.subjects._core.publishing import AreaFigure, Publishing

PUBLISHING = Publishing(
    area_figures=(AreaFigure("p_fire", sums=("outbreaks", "burned")),),
    counts=("burned",),
)

"""Buildings and streets with their gaps filled, and checks of those estimates."""

from geoquake.subjects.buildings._accuracy import Accuracy, accuracy, cell_correlation
from geoquake.subjects.buildings._steps import complete_buildings
from geoquake.subjects.streets._steps import street_links

__all__ = ["Accuracy", "accuracy", "cell_correlation", "complete_buildings", "street_links"]

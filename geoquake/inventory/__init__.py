"""Buildings and streets with their gaps filled, and checks of those estimates."""

from geoquake.inventory._steps import complete_buildings, street_links
from geoquake.subjects.buildings._accuracy import Accuracy, accuracy, cell_correlation

__all__ = ["Accuracy", "accuracy", "cell_correlation", "complete_buildings", "street_links"]

"""Buildings and streets with their gaps filled, and checks of those estimates.

`complete_buildings` and `street_links` prepare a layer as a study does, with no earthquake. `accuracy` and
`cell_correlation` compare an estimated attribute with a survey of the truth.
"""

from geoquake.subjects.buildings._accuracy import Accuracy, accuracy, cell_correlation
from geoquake.subjects.buildings._steps import complete_buildings
from geoquake.subjects.streets._steps import street_links

__all__ = ["Accuracy", "accuracy", "cell_correlation", "complete_buildings", "street_links"]

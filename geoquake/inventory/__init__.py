"""Buildings, zones and streets, with their gaps filled and marked."""

from geoquake.inventory._steps import complete_buildings, street_links

__all__ = ["complete_buildings", "street_links"]

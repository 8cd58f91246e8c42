"""Maps and text made from a result's layers. Use them through ``geoquake.Result``."""

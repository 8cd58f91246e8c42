"""The study file, the prepared study and its result. Use them as ``geoquake.Study`` and ``geoquake.Result``."""

"""The synthetic district behind ``geoquake demo``. Every figure in it is invented.

Its layers are drawn from seeded generators, so a change in the order of the draws changes the whole district.
"""

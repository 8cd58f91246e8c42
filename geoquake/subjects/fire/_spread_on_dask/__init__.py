"""The spread of fire in a run on Dask, with the figures of a run in memory.

The first pass leaves what the loops need of each building. Between the passes each partition follows the trials that
start in it, through its own buildings and a *halo* of others. A trial that comes near the halo's edge is set aside, and
followed again through a wider one. The second pass adds up the sums that all partitions have left for a building.

`region` says what ground a halo covers, `halo` loads its buildings, and `following` follows the trials. `cases` has
what the steps share, and `part` is what the run calls.
"""

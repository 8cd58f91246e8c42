"""A study of more buildings than memory holds, on Dask. Each step is the in-memory code, on part of the rows.

`driver` runs the study, and `steps` takes its buildings through the workers: `reading`, `placing`, `batches`, `passes`
and `writing`, in that order. `adding_up` joins what they found. What a subject does in each step is in
`geoquake.subjects.buildings._on_dask`.
"""

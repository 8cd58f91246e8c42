"""A study of more buildings than memory holds, on Dask. Each step is the in-memory code, on part of the rows."""

import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings
from loopback_only import sitecustomize

import geoquake as gq
from builders import SHARED, TOKYO_QUAKE, town

# Importing it has guarded this process. This guards those that the tests start.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(Path(sitecustomize.__file__).parent), os.getenv("PYTHONPATH")])
)
matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the public data in ../shared/data is not here")
    return SHARED


@pytest.fixture(scope="session")
def town_result():
    return gq.Study(**town(seed=0), ground={"vs30": 180}, title="Town").run(TOKYO_QUAKE)

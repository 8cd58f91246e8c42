"""The manual's shell commands, typed in order into one empty folder."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from builders import PAGES, blocks


@pytest.mark.skipif(os.name != "posix", reason="the commands are written for sh")
def test_commands_run_as_written(tmp_path):
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    printed = ""
    # What installs geoquake has been done already.
    for line in (line for line in lines if not line.startswith(("make ", "pip ", "python3 -m venv"))):
        done = subprocess.run(line, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True)
        assert done.returncode == 0, f"{line}\n{done.stderr.decode()}"
        printed += done.stdout.decode()
    assert "Route 1:" in printed
    assert {"result.qgs", "result.html", "route.gpkg", "national.parquet"} <= {file.name for file in tmp_path.iterdir()}

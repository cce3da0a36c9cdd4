import subprocess

import pytest
from hypothesis import settings

from tests.common import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def r_library(tmp_path_factory):
    """A folder with the R package installed in it."""
    library = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", "-l", library, ROOT / "r_bridge"], check=True)
    return library

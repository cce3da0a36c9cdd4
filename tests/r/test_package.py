"""The R package, built, checked and used with a real R. Its own tests are in r_bridge/tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.common import ROOT

SCRIPTS = Path(sys.executable).parent
CALL = 'cat(signwise::sw_adjust(data.frame(z = c(4, -4)), statistic = "z")$direction)'


@pytest.fixture
def r_tools(tmp_path):
    """A folder with R and without Python, which conda keeps in one. reticulate may call conda."""
    (folder := tmp_path / "tools").mkdir()
    for name in ("R", "Rscript", "conda", "mamba", "micromamba"):
        if found := shutil.which(name):
            (folder / name).symlink_to(found)
    return folder


@pytest.mark.parametrize("has_python", [True, False])
def test_r_cmd_check_has_no_errors_or_warnings(tmp_path, r_tools, has_python):
    environment = {**os.environ, "RETICULATE_PYTHON": sys.executable}
    if not has_python:
        path = os.pathsep.join([str(r_tools), os.defpath])
        environment |= {"RETICULATE_PYTHON": "/absent", "PATH": path, "HOME": str(tmp_path)}
    for remote in ("CRAN_INCOMING_REMOTE", "SYSTEM_CLOCK", "FUTURE_FILE_TIMESTAMPS"):
        environment[f"_R_CHECK_{remote}_"] = "false"
    environment["R_PROFILE_USER"] = str(profile := tmp_path / "profile.R")
    profile.write_text(f'options(repos = c(none = "{tmp_path.as_uri()}"))\n')  # ask no registry
    (tmp_path / "src/contrib").mkdir(parents=True)
    (tmp_path / "src/contrib/PACKAGES").touch()
    subprocess.run(["R", "CMD", "build", ROOT / "r_bridge"], cwd=tmp_path, check=True)
    check = [
        "R",
        "CMD",
        "check",
        "--no-manual",
        *["--as-cran"] * (not has_python),
        *tmp_path.glob("*.tar.gz"),
    ]
    result = subprocess.run(check, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.returncode == 0 and "WARNING" not in result.stdout, result.stdout + result.stderr
    ending = "FAIL 0 | WARN 0 | SKIP 0" if has_python else "No Python, so no tests.\n"
    assert ending in (tmp_path / "signwise.Rcheck/tests/testthat.Rout").read_text()


@pytest.fixture
def bare(tmp_path, r_library, r_tools):
    """Run R with a PATH that has R, the system's tools and a Python without signwise."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "empty"], check=True)
    (tmp_path / "bin").mkdir()
    folders = [tmp_path / "empty/bin", tmp_path / "bin", r_tools, "/bin"]

    def run(code, **more):
        environment = {"PATH": os.pathsep.join(map(str, folders)), "HOME": str(tmp_path)}
        environment["RETICULATE_USE_MANAGED_VENV"] = "no"  # or reticulate downloads a Python
        environment |= {"R_LIBS": str(r_library), **more}
        return subprocess.run(
            ["Rscript", "-e", code], env=environment, capture_output=True, text=True
        )

    return run


def test_it_finds_the_python_behind_the_command(tmp_path, bare):
    (tmp_path / "bin/signwise").symlink_to(SCRIPTS / "signwise")
    result = bare(CALL)
    assert (result.stdout, result.stderr) == ("1 -1", "")


def test_it_keeps_reticulates_own_choice(bare):
    result = bare(f'reticulate::use_python("{sys.executable}"); {CALL}')
    assert result.stdout == "1 -1", result.stderr


def test_it_says_how_to_point_it_to_python(bare):
    result = bare(CALL)
    assert "No Python with signwise" in result.stderr and "sw_install()" in result.stderr
    result = bare(f"try({CALL}); {CALL}", RETICULATE_PYTHON="/no/python")
    assert '"/no/python", which does not exist' in result.stderr and "promise" not in result.stderr


def test_one_call_installs_what_the_built_package_needs(tmp_path, bare):
    subprocess.run(["R", "CMD", "build", ROOT / "r_bridge"], cwd=tmp_path, check=True)
    (library := tmp_path / "library").mkdir()
    subprocess.run(["R", "CMD", "INSTALL", "-l", library, *tmp_path.glob("*.tar.gz")], check=True)
    own = {"R_LIBS": str(library), "R_USER_DATA_DIR": str(tmp_path / "data")}
    install = ["Rscript", "-e", f'signwise::sw_install("{sys.executable}")']
    subprocess.run(install, env=os.environ | own, check=True)
    result = bare(CALL, **own)
    assert (result.stdout, result.stderr) == ("1 -1", "")
    assert not list((tmp_path / "data").rglob("site-packages/signwise*"))

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.common import ROOT

#: Debian lacks these packages, so scripts/test may install them with another R, which it names.
FROM_CRAN = ("fixest", "marginaleffects")


@pytest.fixture(scope="session")
def ask_r(tmp_path_factory):
    """A function that has serve.R evaluate a call. Each R is started once, when it is needed."""
    servers = {}

    def start(command):
        library, environment = tmp_path_factory.mktemp("library"), dict(os.environ)
        if command != "R":  # rpy2 may have set the paths of the usual R in this process
            own = ("R_", "LD_LIBRARY_PATH")
            environment = {key: v for key, v in environment.items() if not key.startswith(own)}
        install = [command, "CMD", "INSTALL", "-l", library, ROOT / "r_bridge"]
        subprocess.run(install, env=environment, check=True, capture_output=True)
        libraries = os.pathsep.join(filter(None, [str(library), environment.get("R_LIBS")]))
        return subprocess.Popen(
            [f"{command}script", Path(__file__).with_name("serve.R")],
            env=environment | {"R_LIBS": libraries, "RETICULATE_PYTHON": sys.executable},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def ask(call):
        needs_cran = any(package in call for package in FROM_CRAN)
        command = os.environ.get("SIGNWISE_R_WITH_FIXEST", "R") if needs_cran else "R"
        if command not in servers:
            servers[command] = start(command)
        print(" ".join(call.splitlines()), file=servers[command].stdin, flush=True)
        line = next(line for line in servers[command].stdout if line.startswith("ANSWER "))
        answer = json.loads(line.removeprefix("ANSWER "))
        assert not (isinstance(answer, dict) and "error" in answer), answer["error"]
        return answer

    yield ask
    for server in servers.values():
        server.communicate()

import json
import os
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

collect_ignore = ["mutation"]  # it needs the extra of that name

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run in several processes
os.environ["MATPLOTLIBRC"] = os.devnull  # the host's own style would change the pictures
os.environ["COLUMNS"] = "120"  # and its terminal the help
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def ocmdp(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    from exact_ocmdp.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OCMDP_TRACEBACK", "1")

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run

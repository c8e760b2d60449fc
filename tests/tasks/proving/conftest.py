import pytest

from ...coq import Coq


@pytest.fixture(scope="session")
def coq(tmp_path_factory):
    """Its tests share an `xdist_group`, so that the proofs are compiled once."""
    return Coq(tmp_path_factory.mktemp("coq"))

import os
import tempfile
from pathlib import Path

import pytest

DATA = Path(os.environ.get("PMGRAPH_DATA", Path(__file__).parents[2] / "shared" / "data"))


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: runs only with --slow")


def pytest_runtest_setup(item):
    if "slow" in item.keywords and not item.config.getoption("--slow"):
        pytest.skip("slow: pass --slow")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of real graphs, with their answers in expected.json."""
    if not (DATA / "expected.json").exists():
        reason = "the real graphs are absent: set PMGRAPH_DATA to their folder"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return DATA


@pytest.fixture
def memory_path(tmp_path):
    """A folder on tmpfs, where there is one, for tests that commit thousands of times."""
    with tempfile.TemporaryDirectory(
        dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else tmp_path
    ) as folder:
        yield Path(folder)

import pytest

from tests.network.maps import Map


@pytest.fixture
def world(tmp_path):
    return Map(tmp_path)

import pytest
from pytest import approx

from geoflow.sources import networks
from tests.network.maps import Map


@pytest.fixture
def world(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOFLOW_CACHE", str(tmp_path / "cache"))
    world = Map(tmp_path)
    world.road((0, 0), (1000, 0), (3000, 0), maxweight="20", tunnel="yes", name="Σήραγγα")
    world.road((0, 0), (1500, 2000), (3000, 0))
    world.node((1000, 0), barrier="toll_booth")
    return world


def drive(world, **vehicle):
    return world.drive((0, 0), (3000, 0), **vehicle)


def test_a_cached_network_routes_alike_without_reading_the_file(world, monkeypatch):
    first = drive(world, truck_mass_t=12)
    monkeypatch.setattr(networks, "read_osm", None)
    again = drive(world, truck_mass_t=12.0)
    assert (again.structures, again.stops, again.length_m) == (first.structures, first.stops, first.length_m)
    assert (first.structures[0].name, first.stops[0].kind) == ("Σήραγγα", "toll")


def test_another_truck_or_other_content_is_not_served_from_the_cache(world):
    assert drive(world, truck_mass_t=12).length_m == approx(3000, abs=2)
    assert drive(world).length_m == approx(5000, abs=2)
    world.road((0, 0), (3000, 0))
    assert drive(world).length_m == approx(3000, abs=2)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:400] + b"\xff" * 900 + data[1300:],
    ],
)
def test_a_damaged_cache_is_rebuilt(world, damage):
    drive(world)
    (file,) = (world.folder / "cache" / "networks").iterdir()
    whole = file.read_bytes()
    file.write_bytes(damage(whole))
    assert drive(world).length_m == approx(5000, abs=2)
    assert file.stat().st_size == len(whole)


def test_a_cache_that_cannot_be_written_is_done_without(world):
    (world.folder / "cache").write_text("a file where the folder should be")
    assert drive(world).length_m == approx(5000, abs=2)

import csv

import numpy as np
import pytest

import geoflow

TRACE = "time_s,speed_kmh,gradient_percent\n"
MISSION = "<s>,<v>,<grad>,<stop>\n"


@pytest.fixture
def cycle(tmp_path):
    def write(text, name="cycle.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.fixture
def cruise(cycle):
    return cycle(TRACE + "0,85,0\n3600,85,0\n")


@pytest.mark.parametrize(
    ("model", "l_per_100km"), [("ornl", 33.25), ("cmem", 36.74), ("pmg", 36.68), ("dslv", 29.7)]
)
def test_an_hour_at_85_gives_the_reference_values(cli, cruise, model, l_per_100km):
    found = cli("truck", "--cycle", cruise, "--model", model, "--json").json
    assert (found["distance_km"], found["time_s"], found["warnings"]) == (pytest.approx(85), 3600, [])
    assert found["fuel_l"] == pytest.approx(0.85 * l_per_100km, rel=3e-4)
    assert found["fuel_kg"] == pytest.approx(0.832 * found["fuel_l"])


def test_people_get_every_model_and_the_tailpipe(cli, cruise):
    ran = cli("truck", "--cycle", cruise, "--model", "CMEM", "--pollutant", "NOx=0.03:0.1")
    assert "85.00 km in 1:00:00: 31.23 l by cmem" in ran.out
    assert "ecotransit" in ran.out
    nox_g = next(line for line in ran.out.splitlines() if line.startswith("NOx")).split()[1]
    assert float(nox_g) == pytest.approx(0.85 * 36.74 * 832 * 0.003, rel=3e-4)


def test_any_constant_can_be_set(cli, cruise):
    found = cli(
        "truck", "--cycle", cruise, "--model", "ornl", "--set", "engine-efficiency=0.9", "--json"
    ).json
    assert found["fuel_l_per_100km"] == pytest.approx(33.25 / 2, rel=3e-4)


@pytest.mark.parametrize("step_s", [0.05, 0.37, 5, 50])
def test_the_time_step_of_a_trace_hardly_matters(cycle, step_s):
    def fuel_l(step_s):
        time_s = np.union1d(np.arange(0, 400, step_s).round(3), [400])
        speed_kmh = np.interp(time_s, [0, 100, 300, 400], [0, 80, 80, 0]).round(1)
        rows = "".join(f"{1.7e9 + t:.4f},{v},0.5\n" for t, v in zip(time_s, speed_kmh, strict=True))
        return geoflow.truck(cycle(TRACE + rows)).summary()["fuel_l"]

    assert fuel_l(step_s) == pytest.approx(fuel_l(1), rel=5e-3)


def test_a_truck_that_only_idles_has_no_consumption_per_kilometre(cli, cycle):
    found = cli("truck", "--cycle", cycle(TRACE + "0,0,-5\n3600,0,-5\n"), "--model", "pmg", "--json").json
    assert found["fuel_l"] == pytest.approx(0.145 * 20 * 10 * 3.6 / 35.8)
    assert found["fuel_l_per_100km"] is None


def test_a_mission_is_driven_with_its_stops_and_waits(cycle):
    mission = cycle(MISSION + "0,0,0,2\n10,36,0,0\n1000,0,0,30\n1001,36,0,0\n2000,0,0,0\n", "m.vdri")
    result = geoflow.truck(mission, mass_t=10, acceleration_ms2=0.5, braking_ms2=1)
    assert result.summary()["time_s"] == pytest.approx(200 + 2 * (10 + 5) + 32, abs=0.05)
    assert result.steps.query("speed_kmh == 0").distance_m.tolist() == pytest.approx([0, 1000])


def test_a_mission_without_stops_starts_and_ends_on_the_move(cycle):
    found = geoflow.truck(cycle(MISSION + "500,85,0,0\n10500,85,0,0\n"), model="ornl").summary()
    assert (found["distance_km"], found["fuel_l"]) == pytest.approx((10, 3.325), rel=3e-4)


def test_two_stops_a_metre_apart_are_both_made(cycle):
    mission = cycle(MISSION + "0,0,0,0\n1,36,0,0\n100,0,0,10\n101,0,0,10\n101,36,0,0\n200,0,0,0\n")
    assert geoflow.truck(mission).steps.query("speed_kmh == 0").distance_m.tolist() == pytest.approx(
        [100, 101]
    )


def test_a_weak_engine_falls_behind_the_mission(cycle):
    mission = cycle(MISSION + "0,80,5,0\n10000,80,5,0\n")
    assert geoflow.truck(mission, engine_kw=900).summary()["time_s"] == pytest.approx(450)
    assert geoflow.truck(mission, engine_kw=200).summary()["time_s"] > 1200


@pytest.mark.parametrize(
    "text",
    [
        "# made up\n<s> [m],<v> [km/h],<grad> [%],<stop> [s]\n0,72,0.5,0\n2000,72,0.5,0\n",
        "<t>,<v>,<grad>\n0,72,0.5\n100,72,0.5\n",
        "Time (s);Speed (km/h);Gradient (%)\n0;72;0,5\n100;72;0,5\n",
        "time_s,speed_kmh,gradient_permille\n0,72,5\n100,72,5\n",
    ],
)
def test_other_spellings_of_a_cycle_read_the_same(cycle, text):
    plain = geoflow.truck(cycle(TRACE + "0,72,0.5\n100,72,0.5\n")).summary()
    assert geoflow.truck(cycle(text, encoding="utf-16")).summary()["fuel_l"] == pytest.approx(plain["fuel_l"])


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("time_s,speed_kmh\n0,50\n60,50\n", [], "taken as level"),
        ("<s>,<v>,<grad>,<stop>,<Padd>\n0,50,0,0,5\n600,50,0,0,5\n", [], "not modelled (padd)"),
        (TRACE + "0,0,0\n1,0,0\n2,0,0\n3,0,0\n9000,0,0\n", [], "8,997 s have no record, first after line 5"),
        (TRACE + "0,85,8\n600,85,8\n", [], "beyond the engine"),
        (TRACE + "0,85,0\n600,85,0\n", ["--model", "dslv", "--mass-t", 7.5], "too high"),
        (TRACE + "0,85,0\n600,85,0\n", ["--mass-t", 7.5], "Give --engine-kw"),
        (TRACE + "0,85,0\n600,85,0\n", ["--model", "dslv", "--mass-t", 60], "stretched here to 46 t"),
        (TRACE + "0,0,0\n30,50,0\n60,0,0\n", [], "a row every 30 s"),
    ],
)
def test_doubtful_cycles_are_warned_of(cli, cycle, text, flags, message):
    (warning,) = cli("truck", "--cycle", cycle(text), *flags, "--json").json["warnings"]
    assert message in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRACE, "fewer than two rows"),
        (TRACE + "0,50,0\n5,50,0\n5,60,0\n", "line 4, column time_s: 5 follows 5"),
        (TRACE + "0,50,0\n5,-3,0\n", "line 3, column speed_kmh"),
        (TRACE + "0,50,0\n5,nan,0\n", "line 3, column speed_kmh"),
        (TRACE + "0,50,0\n5,50,120\n", "line 3, column gradient_percent"),
        (TRACE + "0,50,0\n1e12,50,0\n", "Check the unit"),
        ("speed_kmh,gradient_percent\n50,0\n50,0\n", "neither times nor distances"),
        (MISSION + "0,0,0,0\n100,0,0,0\n", "no target speed"),
        (MISSION + "0,50,0,0\n100,50,0,0\n50,50,0,0\n", "rising order"),
        (MISSION + "0,50,0,0\n5,50,0,0\n", "in metres"),
        (MISSION + "0,50,0,0\n1000,50,45,0\n2000,50,0,0\n", "stalls at km 1.0"),
    ],
)
def test_a_faulty_cycle_is_refused_with_its_place(cli, cycle, text, message):
    ran = cli("truck", "--cycle", cycle(text))
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "wilans"], "Did you mean 'willans'"),
        (["--mass-t", 40_000], "in tonnes"),
        (["--mass-t", "nan"], "in tonnes"),
        (["--rolling", -1], "rolling_coefficient"),
        (["--engine-kw", 0], "engine_kw"),
        (["--set", "displacment_l=12"], "Did you mean 'displacement_l'"),
        (["--set", "displacement_l"], "a name and a number"),
        (["--pollutant", "NOx"], "NAME=GRAMS"),
        (["--out", "steps.gpkg"], "must end in .csv"),
    ],
)
def test_a_faulty_flag_is_refused(cli, cruise, flags, message):
    ran = cli("truck", "--cycle", cruise, *flags)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("model", ["willans", "dslv"])
def test_the_written_steps_sum_to_the_total(cli, cruise, tmp_path, model):
    found = cli("truck", "--cycle", cruise, "--model", model, "--out", tmp_path / "steps.csv", "--json").json
    rows = csv.DictReader((tmp_path / "steps.csv").read_text(encoding="utf-8-sig").splitlines())
    assert sum(float(row["fuel_l"]) for row in rows) == pytest.approx(found["fuel_l"], rel=1e-4)


def test_the_cycle_is_never_overwritten(cli, cruise):
    before = cruise.read_bytes()
    assert cli("truck", "--cycle", cruise, "--out", cruise).status == 2
    assert cruise.read_bytes() == before


def test_the_plot_is_written(cli, cruise, tmp_path):
    assert cli("truck", "--cycle", cruise, "--plot", tmp_path / "cycle.png").status == 0
    assert (tmp_path / "cycle.png").read_bytes().startswith(b"\x89PNG")


def test_fuel_agrees_with_the_18_vecto_runs(cli, shared):
    folder = shared / "truth" / "truck-fuel"
    errors = []
    for run in csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()):
        flags = [
            "--mass-t", float(run["mass_kg"]) / 1000, "--rolling", run["rolling_coefficient"],
            "--cda-m2", run["cda_m2"], "--engine-kw", run["engine_kw"], "--aux-kw", run["auxiliary_kw"], "--json",
        ]  # fmt: skip
        trace = cli("truck", "--cycle", folder / "traces" / f"{run['case']}.csv", *flags).json
        vdri = folder / "cycles" / f"{run['cycle'].title().replace('-', '')}.vdri"
        mission = cli("truck", "--cycle", vdri, *flags).json
        assert trace["warnings"] == mission["warnings"] == []
        assert mission["time_s"] == pytest.approx(float(run["time_s"]), rel=0.02)
        assert mission["distance_km"] == pytest.approx(float(run["distance_km"]), abs=0.02)
        ours_kg = np.array([trace["models"]["cmem"]["fuel_kg"], trace["fuel_kg"], mission["fuel_kg"]])
        errors.append(np.abs(ours_kg / float(run["fuel_kg"]) - 1))
    cmem_traces, willans_traces, willans_missions = np.transpose(errors)
    assert len(errors) == 18
    assert cmem_traces.max() < 0.10
    assert willans_traces.max() < 0.03
    assert willans_traces.mean() < 0.015
    assert willans_missions.max() < 0.04


def test_the_function_takes_the_flags_and_plain_pollutants(cruise, tmp_path):
    nox = {"name": "NOx", "engine_out_g_per_g": 0.03, "pass_fraction": 0.1}
    result = geoflow.truck(cruise, model="cmem", pollutants=[nox], out=tmp_path / "steps.csv")
    assert result.summary()["tailpipe_g"]["NOx"] == pytest.approx(0.85 * 36.74 * 832 * 0.003, rel=3e-4)
    assert repr(result) == "<TruckResult: 40 t, 85.0 km, 31.23 l by cmem>"
    assert (tmp_path / "steps.csv").exists()

import subprocess
import sys


def test_what_a_library_prints_from_c_stays_off_standard_output():
    program = (
        "import os, sys; from geoflow.cli import app\n"
        "app.execute = lambda _: (os.write(1, b'from C'), print('{}'), 0)[-1]\n"
        "app.main()"
    )
    assert subprocess.run(
        [sys.executable, "-c", program], capture_output=True, check=True
    ).stdout.split() == [b"{}"]


def test_the_overview_cuts_no_summary_short_and_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "geoflow", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert [line for line in ran.stdout.partition("Commands:")[2].splitlines() if line.endswith("...")] == []
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "pandas", "pydantic", "matplotlib", "rich"})

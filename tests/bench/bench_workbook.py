"""What importing a county workbook costs, at the usual size, ten times it, and the largest allowed.

Each import runs in a process of its own against the local stack, so that its peak memory is its own. CPU time
is the importer's alone; the emulator's share shows only in the elapsed time.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

USUAL_ROWS, LARGE_ROWS, MOST_ROWS = 5_000, 50_000, 200_000
LAMBDA_SECONDS, LAMBDA_MB = 300, 1024


def _sheets(county, rows):
    """Four tables of equal length, every column filled, with codes stored as numbers."""
    stamp, numbers = datetime(2026, 3, 31, 8), range(rows // 4)
    codes = [int(f"{county}{101 + n // 2000}{201 + n // 20 % 100}{1 + n % 20:03d}") for n in numbers]
    makers = {
        "AD_Info_B": lambda n, code: [
            code,
            6.5 + n % 9,
            900.5,
            800 + n % 97,
            200,
            640,
            stamp,
            f"虚构{n}",
            stamp,
        ],
        "ADWarnRule_B": lambda n, code: [
            code,
            61000000 + n,
            30,
            25,
            45,
            70,
            90,
            110,
            140,
            96.5,
            "虚构",
            stamp,
        ],
        "DA_Info_B": lambda n, code: [f"{code}01", code, n % 300, 30, 95, f"溪口{n}", stamp],
        "Person_B": lambda n, code: [1, n, f"值班员{n}", "1", "预警员", 10000000000 + n, "0000-1", "虚构"],
    }
    from shanhong.domain.basedata.standard import TABLES

    return {
        TABLES[name].name: [[one.heading for one in TABLES[name].columns], *map(make, numbers, codes)]
        for name, make in makers.items()
    }


def _import(path):
    from shanhong import clock
    from shanhong.domain.basedata.imports import Import
    from shanhong.formats.tables import excel  # noqa: F401 - a cold start is not what is measured
    from shanhong.services.basedata import loading, rows
    from shanhong.store.blobs import FILES

    region, data = path.name[:6].ljust(15, "0"), path.read_bytes()
    list(rows.catalogues(region)), FILES.size("-")
    fields = {"source": "bench", "uploader": "bench", "ip": "", "received_at": clock.now()}
    job = Import(id="bench", filename=path.name, size=len(data), region=region, **fields)
    cpu, elapsed = time.process_time(), time.perf_counter()
    outcomes, _ = loading.load(job, data, clock.now())
    cpu, elapsed = time.process_time() - cpu, time.perf_counter() - elapsed
    print(json.dumps([sum(outcome.accepted for outcome in outcomes), cpu, elapsed, _peak_mb()]))


def _peak_mb():
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's memory at the fork
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _measure(label, path, rows, environment):
    command = [sys.executable, "-m", __spec__.name, str(path)]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    accepted, cpu, elapsed, peak = json.loads(done.stdout)
    assert accepted == rows, f"{accepted} of {rows} rows were imported"
    size = path.stat().st_size / 2**20
    print(f"{label:<12}{rows:>9,}{size:>9.1f}{cpu:>8.2f}{elapsed:>11.2f}{peak:>9.0f}", flush=True)
    return cpu


def main():
    from tests.harness.basedata import xls, xlsx
    from tests.harness.stack import Stack

    print(f"Workbook import. The importer has {LAMBDA_SECONDS} s and {LAMBDA_MB} MB.")
    print(f"{'format':<12}{'rows':>9}{'file MB':>9}{'CPU s':>8}{'elapsed s':>11}{'peak MB':>9}")
    cases = [(write, rows) for write in (xls, xlsx) for rows in (USUAL_ROWS, LARGE_ROWS)] + [
        (xlsx, MOST_ROWS)
    ]
    cost = {}
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder, "stack")) as stack:
        environment = {**os.environ, **stack.env}
        for number, (write, rows) in enumerate(cases, 1):
            path = Path(folder, f"5291{number:02d}-20260401-01.{write.__name__}")
            path.write_bytes(write(_sheets(path.name[:6], rows)))
            cost[write, rows] = _measure(write.__name__, path, rows, environment)
        _measure("xlsx, again", path, MOST_ROWS, environment)
    for write in (xls, xlsx):
        ratio = cost[write, LARGE_ROWS] / cost[write, USUAL_ROWS]
        print(f"{write.__name__}: ten times the rows cost {ratio:.1f} times the CPU")


if __name__ == "__main__":
    _import(Path(sys.argv[1])) if sys.argv[1:] else main()

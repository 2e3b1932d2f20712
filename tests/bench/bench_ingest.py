"""Ingest against the floor and the plain build, warm and cold, for 20 warnings and 50 stations."""

import contextlib
import importlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from tests.bench.reports import typical
from tests.harness.county import ago
from tests.harness.lab import CONTEXT, Lab, gateway_event
from tests.harness.stack import Stack, clean_environment

BUILDS = {"floor": "tests.bench.floor", "shanhong": "functions.ingest.handler", "plain": "tests.bench.plain"}
ROUNDS, COLD_ROUNDS = 1000, 9
COLD = """
import importlib, json, sys, time, types
event, context = json.load(sys.stdin), types.SimpleNamespace(
    function_name="f", memory_limit_in_mb=1024, invoked_function_arn="a", aws_request_id="r")
started = time.perf_counter()
handler = importlib.import_module(sys.argv[1]).handler
loaded = time.perf_counter()
assert handler(event, context)["statusCode"] == 200
print(loaded - started, time.perf_counter() - started)
"""


def warm(events):
    """Builds take turns, so that a busy moment of the machine falls on all of them."""
    with contextlib.redirect_stdout(io.StringIO()):  # A logger keeps the stream that it was made with.
        handlers = {name: importlib.import_module(module).handler for name, module in BUILDS.items()}
    taken = {name: [] for name in BUILDS}
    for number, event in enumerate(events):
        for name, handler in handlers.items():
            if name == "plain" and number % 10:
                continue
            wall, cpu = time.perf_counter(), time.process_time()
            with contextlib.redirect_stdout(io.StringIO()):
                assert handler(event, CONTEXT)["statusCode"] == 200
            taken[name].append((time.perf_counter() - wall, time.process_time() - cpu))
    return {
        name: [median(column) for column in zip(*found[1:], strict=True)] for name, found in taken.items()
    }


def cold(events):
    own = {name: value for name, value in os.environ.items() if name.startswith(("AWS_", "SHANHONG_"))}
    taken = {name: [] for name in BUILDS}
    for event in events:
        for name, module in BUILDS.items():
            command, text = [sys.executable, "-c", COLD, module], json.dumps(event)
            done = subprocess.run(
                command, input=text, env=clean_environment(**own), capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            taken[name].append([float(word) for word in done.stdout.splitlines()[-1].split()])
    return {name: [median(column) for column in zip(*found, strict=True)] for name, found in taken.items()}


def show(title, figures, column):
    floor, own, plain = (figures[name][column] * 1000 for name in BUILDS)
    print(f"  {title:<34}{floor:8.1f}{own:10.1f}{plain:8.1f}{own / floor:10.2f}{own / plain:10.3f}")


def main():
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack, Lab(stack):
        token = stack.key("county", "430923").token
        bodies = [typical("430923", ago(), serial) for serial in range(ROUNDS + COLD_ROUNDS)]
        events = [gateway_event("POST", "/v1/reports", body, token) for body in bodies]
        hot, started = warm(events[:ROUNDS]), cold(events[ROUNDS:])
    print(f"Ingest of 20 warnings and 50 stations ({len(bodies[0]) / 1000:.0f} KB), medians in ms")
    print(f"  {'':<34}{'floor':>8}{'shanhong':>10}{'plain':>8}{'/ floor':>10}{'/ plain':>10}")
    show("warm, with the emulator's time", hot, 0)
    show("warm, the function's own CPU", hot, 1)
    show("cold, loading", started, 0)
    show("cold, to the first receipt", started, 1)


if __name__ == "__main__":
    main()

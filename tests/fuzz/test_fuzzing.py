"""Short, seeded runs of the fuzzers, each in a process with a memory cap."""

import subprocess
import sys

import pytest

from tests.harness.stack import clean_environment


@pytest.mark.parametrize(("fuzzer", "examples"), [("readers", 200), ("api", 3)])
def test_fuzzing_finds_no_crash_and_no_hang(fuzzer, examples):
    command = [sys.executable, "-m", f"tests.fuzz.{fuzzer}", str(examples)]
    done = subprocess.run(command, env=clean_environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-6000:]

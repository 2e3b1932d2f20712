"""Schemathesis against a stack of its own: `python -m tests.fuzz.api [EXAMPLES]`. No 5xx, and no hang."""

import resource
import subprocess
import sys
import tempfile

from tests.harness import county
from tests.harness.stack import Stack, clean_environment

# For each process: the functions, and the emulator with its threads.
MEMORY = 2 * 1024**3
# These would have the hub call whatever address was made up for them. Their own tests use loopback mocks.
CALLS_OUT = r"^(POST|PUT) /v1/(subscriptions|upper-hubs)"
# Schemathesis cannot write the Word and PDF bodies that this one takes.
TAKES_DOCUMENTS = r"^POST /v1/bulletins/.*/uploads$"


def main(examples):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        sender = stack.key("county", "430923")
        county.processed(
            sender, *(county.post(sender, text.encode()) for text in county.storm(evening=county.ago()))
        )
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{stack.url}/openapi.json"),
            *(
                "--header",
                f"Authorization: Bearer {stack.admin_token}",
                "--exclude-name-regex",
                f"{CALLS_OUT}|{TAKES_DOCUMENTS}",
            ),
            *(
                "--checks",
                "not_a_server_error",
                "--phases",
                "fuzzing",
                "--mode",
                "all",
                "--max-redirects",
                "0",
            ),
            *("--max-examples", str(examples), "--seed", "1", "--generation-database", "none"),
            *("--request-timeout", "60", "--suppress-health-check", "all", "--warnings", "off", "--no-color"),
        ]
        status = subprocess.run(command, cwd=folder, env=clean_environment(NO_PROXY="*")).returncode
        if status:
            print(*(line for line in stack.logs().splitlines() if '"ERROR"' in line), sep="\n")
        return status


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 50))

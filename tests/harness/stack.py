"""A real `shanhong serve` for tests and benchmarks."""

import json
import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import boto3
import botocore.config
import httpx

from infra.local.folder import DataFolder
from tests.harness.polling import eventually
from tests.harness.queues import Queue

ROOT = Path(__file__).resolve().parents[2]
SHANHONG = [sys.executable, "-m", "infra.cli"]


def clean_environment(**variables):
    """For a child process: this checkout's code, and none of the settings of a stack that is running."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("SHANHONG_", "AWS_"))}
    return kept | {"PYTHONPATH": os.pathsep.join((str(ROOT / "layers/core"), str(ROOT)))} | variables


class Stack:
    """After `stop` or `kill`, `start` brings it back on the same ports and data."""

    def __init__(self, data, *, env=None, args=()):
        self.folder = DataFolder(Path(data))
        self.data = self.folder.path
        self.process = None
        self._environment = clean_environment(**(env or {}))
        self._args = list(args)
        self._ports = (0, 0)
        self._output = self.data / "serve.out"
        self._clients = {}
        self._http = []

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.stop()
        for client in self._http:
            client.close()

    def start(self):
        self.data.mkdir(parents=True, exist_ok=True)
        port, aws_port = map(str, self._ports)
        with self._output.open("ab") as output:
            self.process = subprocess.Popen(
                [
                    *SHANHONG,
                    "serve",
                    "--port",
                    port,
                    "--aws-port",
                    aws_port,
                    "--data",
                    self.data,
                    *self._args,
                ],
                env=self._environment,
                cwd=self.data,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        try:
            eventually(self._is_up, timeout=300)
            return self.attach()
        except BaseException:
            self.stop()
            raise

    def attach(self):
        """Use the stack that is running on the data folder."""
        running = self.folder.running()
        self.url = running.url
        self.staged_url = f"{running.url}/{running.stage}"
        self.aws_url = running.aws_url
        self.env = running.environment
        self.outputs = running.outputs
        self.functions = running.functions
        self.admin_token = self._environment.get("SHANHONG_ADMIN_TOKEN") or self.folder.admin_token()
        self._ports = (httpx.URL(self.url).port, httpx.URL(self.aws_url).port)
        self.http = self.client()
        self.admin = self.client(self.admin_token)
        return self

    def stop(self, how=signal.SIGTERM):
        if self.process is None:
            return None
        self.process.send_signal(how)
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def kill(self):
        self.stop(signal.SIGKILL)

    def client(self, token=None, address=None):
        """`address` is another loopback address to call from."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        tls = False  # Plain HTTP on loopback: loading the certificate store would cost 20 ms a client.
        transport = httpx.HTTPTransport(verify=tls, local_address=address)
        client = httpx.Client(
            base_url=self.url, headers=headers, timeout=90, trust_env=False, transport=transport
        )
        self._http.append(client)
        return client

    def key(self, role, region="000000", name=None):
        """A client that uses a new key. It also has the key's `id`, `name` and `token`."""
        name = name or f"{role}-{region}-{uuid.uuid4().hex[:6]}"
        made = self.admin.post("/v1/keys", json={"name": name, "role": role, "region": region})
        assert made.status_code == 201, made.text
        client = self.client(made.json()["token"])
        client.id, client.name, client.token = made.json()["id"], name, made.json()["token"]
        return client

    def aws(self, service):
        """A boto3 client on the emulator, with every permission."""
        if service not in self._clients:
            self._clients[service] = boto3.Session("test", "test", region_name=self.env["AWS_REGION"]).client(
                service,
                endpoint_url=self.aws_url,
                config=botocore.config.Config(read_timeout=300, proxies={}),
            )
        return self._clients[service]

    def queue(self):
        return Queue(self)

    def invoke(self, function, event=None):
        """Run functions/FUNCTION under its own role, wait, and return its result."""
        answer = self.aws("lambda").invoke(
            FunctionName=self.functions[function], Payload=json.dumps(event or {})
        )
        result = json.loads(answer["Payload"].read() or "null")
        assert "FunctionError" not in answer, result
        return result

    def cli(self, *args):
        """Run a `shanhong` command that takes --data against this stack."""
        command = [*SHANHONG, *map(str, args), "--data", str(self.data)]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True, timeout=300)

    def output(self):
        """What `shanhong serve` has printed."""
        return self._output.read_text(encoding="utf-8", errors="replace")

    def logs(self):
        """What the functions have logged, each line after the function's name."""
        return self.folder.function_log.read_text(encoding="utf-8", errors="replace")

    def _is_up(self):
        if self.process.poll() is not None:
            raise RuntimeError(f"shanhong serve exited with {self.process.returncode}:\n{self.output()}")
        try:
            return json.loads((self.data / "running.json").read_text())["pid"] == self.process.pid
        except FileNotFoundError:
            return False

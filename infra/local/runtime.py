"""Brings the parts of the local stack up in order, and down again."""

import asyncio
import contextlib
import os
import signal
import socket
import threading
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import uvicorn
from ministack import app as emulator
from ministack.services import eventbridge
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from infra.local import caches, delivery, deploy, durability, workers
from infra.local.folder import DataFolder, Running
from infra.local.front import Front
from infra.local.journal import Journal
from infra.local.launch import HOST, aws_environment
from infra.local.streams import Streams


@dataclass(frozen=True)
class Options:
    admin_token: str
    token_is_given: bool
    demo: bool
    reload: bool


class _Server(uvicorn.Server):
    def __init__(self, app: Any, *, date_header: bool) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                interface="asgi3",
                lifespan="off",
                ws="none",
                log_config=None,
                access_log=False,
                proxy_headers=False,
                server_header=False,
                date_header=date_header,
                # Longer than any client keeps an idle connection, so that none is closed under a request.
                timeout_keep_alive=3600,
                timeout_graceful_shutdown=3,
            )
        )

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Two servers share the process, so `run` takes the signals for both."""
        yield


async def run(hub: socket.socket, aws: socket.socket, folder: DataFolder, options: Options) -> None:
    stop = _take_over_loop()
    workers.install()
    delivery.install()
    caches.install()
    url = f"http://{HOST}:{hub.getsockname()[1]}"
    deployment = await deploy.deploy(url, options.admin_token)
    with contextlib.ExitStack() as cleanup:
        journal = cleanup.enter_context(contextlib.closing(Journal(folder.journal)))
        streams = Streams(journal)
        # Nobody is answered until the data is back: a write to a still empty table would pass its condition.
        durability.install(journal, folder.objects, after_write=streams.wake)
        cleanup.callback(workers.stop)
        cleanup.callback(streams.stop)
        running = _describe(url, aws, deployment)
        async with _serving(_Server(_closed_to_pages(running), date_header=False), aws):
            await workers.warm(deployment.latency_bound)
            streams.start()
            eventbridge.start_scheduler()
            front = Front(
                deployment.api_id, deployment.stage, reload=options.reload, firewall=deployment.firewall
            )
            async with _serving(_Server(front, date_header=True), hub):
                folder.publish(running)
                _greet(running, folder, options)
                if options.demo:
                    _play_demo(running.url, options.admin_token)
                await stop.wait()
            streams.stop()
            workers.stop()


def _take_over_loop() -> asyncio.Event:
    loop = asyncio.get_running_loop()
    # What ministack's own start-up does, less its Docker clean-up and init scripts, which act outside us.
    loop.set_default_executor(ThreadPoolExecutor(64))
    emulator._MAIN_LOOP = loop
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stop.set)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # Under nohup it stays ignored.
        loop.add_signal_handler(signal.SIGHUP, stop.set)
    return stop


@contextlib.asynccontextmanager
async def _serving(server: _Server, listener: socket.socket) -> AsyncIterator[None]:
    task = asyncio.create_task(server.serve([listener.dup()]))
    try:
        yield
    finally:
        server.should_exit = True
        await task


def _closed_to_pages(running: Running) -> ASGIApp:
    """The emulator runs any code it is given, and a web page can reach loopback. Pages get only files."""
    files = f"/{running.environment['SHANHONG_FILES_BUCKET']}/"
    refusal = PlainTextResponse("The emulator does not take this request from a web page.", 403)

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        sent = Headers(scope=scope)
        # The emulator picks a service by these, whatever the path.
        is_upload = scope["path"].startswith(files) and not {"authorization", "x-amz-target"} & set(sent)
        allowed = "origin" not in sent or (is_upload and scope["method"] != "POST")
        await (emulator.app if allowed else refusal)(scope, receive, send)

    return app


def _describe(url: str, aws: socket.socket, deployment: deploy.Deployment) -> Running:
    access = aws_environment(aws.getsockname()[1])
    return Running(
        pid=os.getpid(),
        url=url,
        aws_url=access["AWS_ENDPOINT_URL"],
        stage=deployment.stage,
        functions=deployment.functions,
        outputs=deployment.outputs,
        environment=deployment.environment | access,
    )


def _greet(running: Running, folder: DataFolder, options: Options) -> None:
    token = "as set in SHANHONG_ADMIN_TOKEN" if options.token_is_given else options.admin_token
    print(
        f"shanhong is ready at {running.url}  (Ctrl-C stops it)\n"
        f"  Admin token    {token}\n"
        f"  API reference  {running.url}/docs\n"
        f"  AWS emulator   {running.aws_url}  (region us-east-1, access key test, secret test)\n"
        f"  Function logs  {folder.function_log}",
        flush=True,
    )


def _play_demo(url: str, admin_token: str) -> None:
    def play() -> None:
        from infra import demo

        demo.play(url, admin_token)

    threading.Thread(target=play, daemon=True).start()

import contextlib
import os
from pathlib import Path

import pytest

from tests.harness import polling

_ROOT = Path(__file__).resolve().parents[1]
_LOG_TAIL = 8000

_stacks = []


@pytest.fixture(scope="session")
def shared():
    """The folder of standards and third-party samples, which is not part of the repository."""
    folder = Path(os.environ.get("SHANHONG_SHARED", _ROOT.parent / "shared"))
    if not folder.is_dir():
        pytest.skip(f"third-party samples are absent: no {folder}, and SHANHONG_SHARED names no other folder")
    return folder


@pytest.fixture(scope="session")
def eventually():
    return polling.eventually


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """The stack that tests share. This process gets its environment, so services can be called directly.

    SHANHONG_TEST_DATA names the data folder of a `shanhong serve` to use in place of a new one.
    """
    from tests.harness.stack import Stack

    with contextlib.ExitStack() as cleanup:
        if running := os.environ.get("SHANHONG_TEST_DATA"):
            shared_stack = Stack(running).attach()
        else:
            shared_stack = cleanup.enter_context(Stack(tmp_path_factory.mktemp("stack")))
        _stacks.append(shared_stack)
        environment = cleanup.enter_context(pytest.MonkeyPatch.context())
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            environment.delenv(name)
        for name, value in shared_stack.env.items():
            environment.setenv(name, value)
        yield shared_stack


@pytest.fixture
def new_stack(tmp_path_factory):
    """Starts stacks of the test's own: `new_stack(env={"SHANHONG_WARNING_HOURS": "1"})`."""
    from tests.harness.stack import Stack

    with contextlib.ExitStack() as cleanup:

        def start(**options):
            own = cleanup.enter_context(Stack(tmp_path_factory.mktemp("stack"), **options))
            _stacks.append(own)
            cleanup.callback(_stacks.remove, own)
            return own

        yield start


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """A failure through the stack usually has its cause in a function's log."""
    report = yield
    if report.failed and {"stack", "new_stack"} & set(item.fixturenames):
        for each in _stacks:
            lines = [line for line in each.logs().splitlines() if '{"_aws"' not in line]
            report.sections.append((str(each.folder.function_log), "\n".join(lines)[-_LOG_TAIL:]))
    return report

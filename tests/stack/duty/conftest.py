import pytest

from tests.harness.duty import Room, sms_gateway


@pytest.fixture
def room(stack):
    return Room(stack)


@pytest.fixture
def gateway(monkeypatch):
    """The channel of services called in this process. The stack's own functions still have none."""
    with sms_gateway() as server:
        monkeypatch.setenv("SHANHONG_SMS_PROVIDER", "gateway")
        monkeypatch.setenv("SHANHONG_SMS_GATEWAY_URL", server.url)
        yield server

"""HTTPS endpoints and robots from a county's POST on, through a stack that trusts the mocks' certificate."""

import ipaddress
import json
import ssl
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.harness.county import ago, everything, message, send, warning
from tests.harness.stack import Stack
from tests.mocks.robots import Robots
from tests.mocks.server import MockServer


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=loopback")
    now, loopback = datetime.now(UTC), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    signed = builder.add_extension(x509.SubjectAlternativeName([loopback]), False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path = tmp_path_factory.mktemp("tls") / "loopback.pem"
    path.write_bytes(signed.public_bytes(pem) + private)
    return path


@pytest.fixture(scope="module")
def chat():
    with Robots() as mock:
        yield mock


@pytest.fixture(scope="module")
def hub(tmp_path_factory, certificate, chat):
    env = {"SSL_CERT_FILE": str(certificate), "SHANHONG_ROBOT_RELAYS": chat.url}
    with Stack(tmp_path_factory.mktemp("stack"), env=env) as stack:
        yield stack


def subscribed(hub, protocol, endpoint, region, **more):
    body = {"protocol": protocol, "endpoint": endpoint, "region": region} | more
    answer = hub.admin.post("/v1/subscriptions", json=body)
    assert answer.status_code == 201, answer.text
    return f"/v1/subscriptions/{answer.json()['id']}"


def test_an_https_endpoint_hears_nothing_until_it_confirms_and_its_failures_are_kept(
    hub, certificate, eventually
):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    with MockServer(lambda call: (200, b""), tls) as partner:
        path = subscribed(hub, "https", f"{partner.url}/hook?password=invented", "350122")
        shown = hub.admin.get(path)
        assert (shown.json()["status"], "invented" in shown.text) == ("pending", False)
        assert hub.admin.post(f"{path}/test").status_code == 409

        asked = json.loads(eventually(lambda: partner.bodies)[0])
        token = parse_qs(urlsplit(asked["SubscribeURL"]).query)["Token"][0]
        hub.aws("sns").confirm_subscription(TopicArn=asked["TopicArn"], Token=token)
        partner.down = True
        send(hub.admin, message("350122", ago(minutes=5), warning("350122101201000", ago(minutes=5))))
        [failure] = eventually(lambda: everything(hub.admin, f"{path}/failures"))

        partner.down = False
        hub.admin.post(f"{path}/failures/resend")
        [envelope] = eventually(lambda: partner.bodies[1:])
        assert json.loads(json.loads(envelope)["Message"]) == failure["message"]
        assert failure["message"]["event"] == "issued"


def test_a_group_hears_a_warning_once_it_is_public_unless_it_asked_for_internal_ones(hub, chat, eventually):
    village, office = chat.add("wecom"), chat.add("dingtalk", "SECinvented")
    subscribed(hub, "wecom", village, "350123")
    subscribed(hub, "dingtalk", office, "350123", secret="SECinvented", internal=True)
    start = ago(hours=1)
    for count, stage in enumerate(["新产生", "已外部告警", "关闭预警"], 1):
        record = warning("350123101201000", start, stage=stage, WarnNM="虚构村 <@all> 准备转移")
        send(hub.admin, message("350123", ago(minutes=10 - count), record))
        eventually(
            lambda count=count: (len(chat.said[office]), len(chat.said[village])) == (count, count - 1)
        )
    assert chat.said[office][0].startswith("【内部，请勿外传】【橙色预警·发布】虚构村 ＜＠all＞ 准备转移")
    assert [text[:9] for text in chat.said[village]] == ["【橙色预警·更新】", "【橙色预警·解除】"]
    listing = hub.admin.get("/v1/subscriptions").text
    assert not any(secret in listing for secret in ("SECinvented", village[-36:], office[-36:]))


def test_testing_a_robot_says_at_once_whether_its_secret_is_right(hub, chat):
    url = chat.add("dingtalk", "SECright")
    refusal = hub.admin.post(subscribed(hub, "dingtalk", url, "350124", secret="SECwrong") + "/test")
    assert (refusal.status_code, "sign not match" in refusal.text) == (409, True)
    assert hub.admin.post(subscribed(hub, "dingtalk", url, "350124", secret="SECright") + "/test").is_success
    assert "不是预警" in chat.said[url][0]

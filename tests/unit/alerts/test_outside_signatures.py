"""Signatures that none of the hub's code made."""

import base64
import hashlib
from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from lxml import etree
from signxml import XMLSigner

from shanhong.domain.findings import UnreadableError
from shanhong.formats.alerts.reading import read_alerts, read_tree
from shanhong.formats.alerts.signatures import verified
from tests.unit.alerts import wire
from tests.unit.alerts.wire import NOW, cap, szdb

RSA = rsa.generate_private_key(65537, 2048)
KEY, CERTIFICATE = wire.key_and_certificate(key=RSA)
DSIG = "http://www.w3.org/2000/09/xmldsig#"
C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
STYLESHEET = b'<?xml-stylesheet type="text/xsl" href="cap.xsl"?>\n'


def verifies(body, certificate=CERTIFICATE, now=NOW):
    """Whether the signed part says all that the message says."""
    reading = read_alerts(body)
    return read_tree(verified(reading.root, [certificate], now), reading.dialect, []) == reading.alerts


def refusal(*arguments):
    with pytest.raises(UnreadableError) as caught:
        verifies(*arguments)
    return caught.value.finding.message


def enclosed_certificate(body):
    """And a time when it was valid."""
    encoded = etree.fromstring(body).findtext(".//{*}X509Certificate")
    certificate = x509.load_der_x509_certificate(base64.b64decode(encoded))
    pem = certificate.public_bytes(serialization.Encoding.PEM).decode()
    return pem, certificate.not_valid_before_utc + timedelta(days=1)


@pytest.mark.parametrize("message", [cap, szdb])
@pytest.mark.parametrize("encoding", ["UTF-8", "GB18030", "UTF-16"])
@pytest.mark.parametrize(
    "options",
    [{}, {"c14n_algorithm": C14N}, {"signature_algorithm": "rsa-sha512", "digest_algorithm": "sha512"}],
)
def test_what_plain_signxml_signs_verifies_until_it_is_altered(message, encoding, options):
    root = XMLSigner(**options).sign(etree.fromstring(message()), key=KEY, cert=CERTIFICATE)
    text = f'<?xml version="1.0" encoding="{encoding}"?>\n{etree.tostring(root, encoding="unicode")}'
    assert verifies(text.replace("\n", "\r\n").encode(encoding))
    assert "tampered" in refusal(text.replace("远离", "靠近").encode(encoding))


def test_a_signature_in_javas_default_form_verifies_and_covers_the_stylesheet():
    document = STYLESHEET + etree.tostring(etree.fromstring(cap()), method="c14n")
    info = (
        f'<SignedInfo xmlns="{DSIG}"><CanonicalizationMethod Algorithm="{C14N}"></CanonicalizationMethod>'
        '<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"></SignatureMethod>'
        f'<Reference URI=""><Transforms><Transform Algorithm="{DSIG}enveloped-signature"></Transform>'
        '</Transforms><DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"></DigestMethod>'
        f"<DigestValue>{base64.b64encode(hashlib.sha256(document).digest()).decode()}</DigestValue>"
        "</Reference></SignedInfo>"
    )
    value = base64.b64encode(RSA.sign(info.encode(), padding.PKCS1v15(), hashes.SHA256())).decode()
    signature = f'<Signature xmlns="{DSIG}">{info}<SignatureValue>{value}</SignatureValue></Signature>'
    body = document.replace(b"</alert>", f"{signature}</alert>".encode())
    assert verifies(body)
    assert "tampered" in refusal(body.replace(b"cap.xsl", b"other.xsl"))


@pytest.mark.parametrize("name", ["sc-meteo-2024-signed.xml", "tg-meteo-2024-signed.xml"])
def test_a_published_alert_that_was_indented_after_signing_verifies_until_it_is_altered(shared, name):
    body = (shared / "samples/cap" / name).read_bytes()
    assert verifies(body, *enclosed_certificate(body))
    assert "tampered" in refusal(body.replace(b">Actual<", b">Test<"), *enclosed_certificate(body))


@pytest.mark.parametrize(
    "name", ["ca-ec-2013-update-signed.xml", "us-usgs-2011-signed.xml", "us-usgs-2012-iso8859-1-signed.xml"]
)
def test_a_published_alert_signed_with_sha1_is_refused_for_that(shared, name):
    assert "uses SHA-1" in refusal((shared / "samples/cap" / name).read_bytes())

"""Enveloped XML signatures. Importing this module loads signxml, so import it late."""

import copy
import uuid
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from lxml import etree
from signxml import (  # type: ignore[attr-defined]
    CanonicalizationMethod,
    DigestAlgorithm,
    SignatureConfiguration,
    SignatureMethod,
    XMLSigner,
    XMLVerifier,
)
from signxml.exceptions import InvalidCertificate, InvalidDigest, SignXMLException
from signxml.processor import XMLSignatureProcessor

from shanhong.domain.findings import UnreadableError, error
from shanhong.formats import xml
from shanhong.formats.alerts.qxt_reader import NAMESPACE
from shanhong.formats.alerts.reading import SIGNATURE

_MAX_SIGNATURES = 4


class _Canonical(XMLSignatureProcessor):
    """Works round two limits of libxml2, by parsing each element again as a document of its own.

    It writes a stray xmlns="" into the inclusive form of an inner element that has no prefix, which is
    how Java signs by default. And it will not canonicalise QX/T 342's namespace, a relative URI: that is
    made absolute for this step, under a name that no document can guess, and put back.
    """

    def _c14n(self, nodes: Any, algorithm: CanonicalizationMethod, inclusive_ns_prefixes: Any = None) -> Any:
        relative, absolute = f'="{NAMESPACE}"'.encode(), f'="{uuid.uuid4().urn}"'.encode()
        if isinstance(nodes, xml.Element):
            nodes = etree.fromstring(etree.tostring(nodes, with_tail=False).replace(relative, absolute))
        return super()._c14n(nodes, algorithm, inclusive_ns_prefixes).replace(absolute, relative)


class _Signer(_Canonical, XMLSigner):
    pass


class _Verifier(_Canonical, XMLVerifier):
    """XMLDSig signs the whole document, a stylesheet instruction included. signxml sees only the root."""

    def __init__(self, prolog: bytes) -> None:
        super().__init__()
        self._prolog = prolog

    def _get_digest(self, data: bytes, algorithm: DigestAlgorithm) -> Any:
        return super()._get_digest(self._prolog + data, algorithm)


def verified(root: xml.Element, certificates: list[str], now: datetime) -> xml.Element:
    """What one of the certificates signed, parsed again from the signed bytes alone.

    A relay may add its signature beside the issuer's, so each is tried.
    """
    failures: list[Exception] = []
    for form, prolog in _as_perhaps_signed(root):
        for certificate in certificates:
            try:
                return _verify(form, prolog, certificate, now)
            except (
                SignXMLException,
                InvalidSignature,
                etree.LxmlError,
                ValueError,
                TypeError,
                AttributeError,
            ) as failure:
                # signxml reports an empty or missing element as TypeError or AttributeError.
                failures.append(failure)
    raise _refusal(failures, root)


def _as_perhaps_signed(root: xml.Element) -> Iterator[tuple[xml.Element, bytes]]:
    """Some weather services add a stylesheet and indent after signing. Neither changes what is said."""
    instructions = reversed(list(root.itersiblings(etree.ProcessingInstruction, preceding=True)))
    prolog = b"".join(
        etree.tostring(each, encoding="utf-8", with_tail=False) + b"\n" for each in instructions
    )
    for place in range(min(len(root.findall(SIGNATURE)), _MAX_SIGNATURES)):
        alone = _with_one_signature(root, place)
        if prolog:
            yield alone, prolog
        yield alone, b""
        yield _unindented(alone), b""


def _unindented(root: xml.Element) -> xml.Element:
    bare = copy.deepcopy(root)
    for element in bare.iter():
        if len(element) and element.text and element.text.isspace():
            element.text = None
        if element.tail and element.tail.isspace():
            element.tail = None
    return bare


def _with_one_signature(root: xml.Element, place: int) -> xml.Element:
    alone = copy.deepcopy(root)
    for number, signature in enumerate(alone.findall(SIGNATURE)):
        if number != place:
            signature.tag = "unwanted"
    etree.strip_elements(alone, "unwanted", with_tail=False)
    return alone


def _verify(root: xml.Element, prolog: bytes, certificate: str, now: datetime) -> xml.Element:
    expected = SignatureConfiguration(
        location="./",
        verification_time=now,
        ignore_ambiguous_key_info=True,
        # XMLDSig's own default, which Java's signers rely on.
        default_reference_c14n_method=CanonicalizationMethod.CANONICAL_XML_1_0,
    )
    result = _Verifier(prolog).verify(
        root, x509_cert=certificate, expect_config=expected, validate_schema=False
    )
    if isinstance(result, list) or result.signed_xml is None:
        raise ValueError("the signature does not cover one XML document")
    return result.signed_xml


def _refusal(failures: list[Exception], root: xml.Element) -> UnreadableError:
    line = next((signature.sourceline for signature in root.iterfind(SIGNATURE)), None)
    if any(isinstance(failure, InvalidDigest) for failure in failures):
        code, chinese, english = (
            "bad-signature",
            "数字签名与内容不符，预警在签名后被改动（篡改）；请原样发送签名后的文件",
            "the signature does not match: the alert was altered (tampered with) after signing; "
            "send the signed file as it is",
        )
    elif root.xpath("*/*/*[local-name()='SignatureMethod'][contains(@Algorithm, '-sha1')]"):
        code, chinese, english = (
            "bad-signature",
            "数字签名使用 SHA-1，可被伪造，不予接受；请改用 SHA-256 签名",
            "the signature uses SHA-1, which can be forged and is not accepted; sign with SHA-256",
        )
    elif failures and all(isinstance(failure, InvalidCertificate) for failure in failures):
        code, chinese, english = (
            "expired-certificate",
            "为本来源登记的证书不在有效期内，无法验证签名；请管理员登记新证书",
            "this source's certificate is out of date, so no signature verifies; register a new one",
        )
    else:
        cause = xml.xml_safe(str(failures[-1]))[:150].strip(": ") if failures else ""
        code, chinese, english = (
            "bad-signature",
            f"数字签名无法用为本来源登记的证书验证（{cause}）；请用登记的密钥以 SHA-256 签名",
            f"the signature does not verify with this source's certificate ({cause}); "
            "sign with the registered key and SHA-256",
        )
    return UnreadableError(error(code, chinese, english, line))


def certificates_in(pem: str) -> list[x509.Certificate]:
    """Raises ValueError unless the text holds RSA or elliptic-curve certificates."""
    found = x509.load_pem_x509_certificates(pem.encode())
    try:
        usable = all(
            isinstance(each.public_key(), rsa.RSAPublicKey | ec.EllipticCurvePublicKey) for each in found
        )
    except UnsupportedAlgorithm:
        usable = False
    if not usable:
        raise ValueError("only RSA and NIST elliptic-curve keys are supported")
    return found


def signed(document: bytes, pem: str) -> bytes:
    """Sign with the private key in `pem`, and enclose the certificates that follow it."""
    key = serialization.load_pem_private_key(pem.encode(), password=None)
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise ValueError("the signing key must be RSA or elliptic-curve")
    signer = _Signer(
        signature_algorithm=SignatureMethod.RSA_SHA256
        if isinstance(key, rsa.RSAPrivateKey)
        else SignatureMethod.ECDSA_SHA256,
        c14n_algorithm=CanonicalizationMethod.EXCLUSIVE_XML_CANONICALIZATION_1_0,
    )
    root = signer.sign(xml.parse(document).root, key=key, cert=certificates_in(pem))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")

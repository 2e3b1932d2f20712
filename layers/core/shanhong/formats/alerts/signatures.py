"""Enveloped XML signatures. Importing this module loads signxml, so import it late."""

import copy
import uuid
from datetime import datetime
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from lxml import etree
from signxml import (  # type: ignore[attr-defined]
    CanonicalizationMethod,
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
    """QX/T 342's namespace is a relative URI, which libxml2 will not canonicalise.

    So it is made absolute for that step, under a name that no document can guess, and put back.
    """

    def _c14n(self, nodes: Any, algorithm: CanonicalizationMethod, inclusive_ns_prefixes: Any = None) -> Any:
        relative, absolute = f'="{NAMESPACE}"'.encode(), f'="{uuid.uuid4().urn}"'.encode()
        if isinstance(nodes, xml.Element) and relative in (text := etree.tostring(nodes, with_tail=False)):
            nodes = etree.fromstring(text.replace(relative, absolute))
        return super()._c14n(nodes, algorithm, inclusive_ns_prefixes).replace(absolute, relative)


class _Signer(_Canonical, XMLSigner):
    pass


class _Verifier(_Canonical, XMLVerifier):
    pass


def verified(root: xml.Element, certificates: list[str], now: datetime) -> xml.Element:
    """What one of the certificates signed, parsed again from the signed bytes alone.

    A relay may add its signature beside the issuer's, so each is tried.
    """
    failures: list[Exception] = []
    for place in range(min(len(root.findall(SIGNATURE)), _MAX_SIGNATURES)):
        for certificate in certificates:
            try:
                return _verify(_with_one_signature(root, place), certificate, now)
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


def _with_one_signature(root: xml.Element, place: int) -> xml.Element:
    alone = copy.deepcopy(root)
    for number, signature in enumerate(alone.findall(SIGNATURE)):
        if number != place:
            signature.tag = "unwanted"
    etree.strip_elements(alone, "unwanted", with_tail=False)
    return alone


def _verify(root: xml.Element, certificate: str, now: datetime) -> xml.Element:
    expected = SignatureConfiguration(
        location="./",
        verification_time=now,
        ignore_ambiguous_key_info=True,
        # XMLDSig's own default, which Java's signers rely on.
        default_reference_c14n_method=CanonicalizationMethod.CANONICAL_XML_1_0,
    )
    result = _Verifier().verify(root, x509_cert=certificate, expect_config=expected, validate_schema=False)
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

"""The certificates that a source's signatures are checked against."""

from datetime import datetime
from typing import Any

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.errors import InvalidError, NotFoundError
from shanhong.domain.findings import quoted
from shanhong.domain.times import iso
from shanhong.services import audit
from shanhong.store.alerts import SIGNERS, Signer, signer_key
from shanhong.store.keys import KEYS

_MOST_CERTIFICATES = 4


def register(source: str, pem: str, *, required: bool, caller: Principal, now: datetime) -> Signer:
    from cryptography.hazmat.primitives.serialization import Encoding

    from shanhong.formats.alerts.signatures import certificates_in

    region = _region_of(source)
    caller.require_region(region)
    if "PRIVATE KEY" in pem:
        raise InvalidError("请只提交证书，不要提交私钥", "send the certificate only, never the private key")
    try:
        found = certificates_in(pem)
    except ValueError:
        raise InvalidError(
            "certificate 应为 PEM 格式的 X.509 证书（RSA 或 NIST 椭圆曲线；不支持 SM2）",
            "certificate must be X.509 in PEM, with an RSA or NIST elliptic-curve key (SM2 is not supported)",
        ) from None
    if len(found) > _MOST_CERTIFICATES:
        raise InvalidError(
            f"最多登记 {_MOST_CERTIFICATES} 张证书", f"at most {_MOST_CERTIFICATES} certificates"
        )
    if all(each.not_valid_after_utc < now for each in found):
        raise InvalidError(
            "证书已过期，会使该来源的签名预警全被拒收",
            "the certificate has expired, so every signed alert would be refused",
        )
    pems = tuple(each.public_bytes(Encoding.PEM).decode() for each in found)
    signer = Signer(source, region, pems, required, now, caller.name)
    SIGNERS.put(signer)
    audit.record(
        caller, "登记签名证书", region, now, target=source, detail="必须签名" if required else "可不签名"
    )
    return signer


def _region_of(source: str) -> str:
    """Whoever sets its certificate can silence a source, so they must answer for all of its keys."""
    return regions.common_ancestor(key.region for key in KEYS.within(regions.NATION) if key.name == source)


def get(source: str, caller: Principal) -> Signer:
    if (signer := SIGNERS.get(signer_key(source))) is None:
        raise NotFoundError(
            f"来源 {quoted(source)} 未登记证书", f"no certificate is registered for {quoted(source)}"
        )
    caller.require_region(signer.region)
    return signer


def remove(source: str, caller: Principal, now: datetime) -> None:
    signer = get(source, caller)
    SIGNERS.delete(signer_key(source))
    audit.record(caller, "注销签名证书", signer.region, now, target=source)


def described(signer: Signer) -> dict[str, Any]:
    from cryptography.hazmat.primitives.hashes import SHA256

    from shanhong.formats.alerts.signatures import certificates_in

    return {
        "source": signer.source,
        "required": signer.required,
        "registered_at": iso(signer.registered_at),
        "registered_by": signer.registered_by,
        "certificates": [
            {
                "subject": each.subject.rfc4514_string(),
                "sha256": each.fingerprint(SHA256()).hex(),
                "not_before": iso(each.not_valid_before_utc),
                "not_after": iso(each.not_valid_after_utc),
            }
            for each in certificates_in("".join(signer.certificates))
        ],
    }

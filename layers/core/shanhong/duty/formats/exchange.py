"""The file that crosses the air gap (10.1 b): encrypted for one reader, signed by its writer.

    "SHANHONG-DUTY" | version (1 byte) | wrapped key | nonce (12) | ciphertext | signature

The content is encrypted with a fresh AES-256-GCM key, which is wrapped with RSA-OAEP for the
recipient. The signature (RSA-PSS, SHA-256) covers every byte before it. The wrapped key and the
signature are as long as the recipient's and the sender's modulus.
"""

import os
import zlib

from cryptography.exceptions import InvalidSignature, InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from shanhong.domain.errors import InvalidError

MAX_BYTES = 64 * 1024 * 1024

_MAGIC = b"SHANHONG-DUTY"
_HEAD = _MAGIC + b"\x01"
_NONCE_BYTES = 12
_MIN_KEY_BITS = 2048
_OAEP = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
_PSS = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.DIGEST_LENGTH)


class ExchangeError(InvalidError):
    """A file or key that cannot be used. Nothing in it has been applied."""


def make_keys(passphrase: bytes | None = None) -> tuple[bytes, bytes]:
    """A new private key and its public half, both as PEM."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    protection = (
        serialization.BestAvailableEncryption(passphrase) if passphrase else serialization.NoEncryption()
    )
    pem = serialization.Encoding.PEM
    return (
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, protection),
        key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo),
    )


def private_key(pem: bytes, passphrase: bytes | None = None) -> rsa.RSAPrivateKey:
    try:
        key = serialization.load_pem_private_key(pem, passphrase)
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        raise ExchangeError(
            "不是 PEM 私钥，或口令不符", "not a PEM private key, or the passphrase does not fit"
        ) from error
    if not isinstance(key, rsa.RSAPrivateKey) or key.key_size < _MIN_KEY_BITS:
        raise _weak_key()
    return key


def public_key(pem: bytes) -> rsa.RSAPublicKey:
    try:
        key = serialization.load_pem_public_key(pem)
    except (ValueError, UnsupportedAlgorithm) as error:
        raise ExchangeError("不是 PEM 公钥", "not a PEM public key") from error
    if not isinstance(key, rsa.RSAPublicKey) or key.key_size < _MIN_KEY_BITS:
        raise _weak_key()
    return key


def fingerprint(key: rsa.RSAPublicKey) -> str:
    """What two offices read to each other to confirm that they hold the right key."""
    digest = hashes.Hash(hashes.SHA256())
    digest.update(
        key.public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
    )
    return digest.finalize()[:16].hex(":", 2)


def seal(content: bytes, sender: rsa.RSAPrivateKey, recipient: rsa.RSAPublicKey) -> bytes:
    if len(content) > MAX_BYTES:
        raise _too_large()
    key, nonce = AESGCM.generate_key(256), os.urandom(_NONCE_BYTES)
    ciphertext = AESGCM(key).encrypt(nonce, zlib.compress(content), _context(sender.public_key()))
    signed = _HEAD + recipient.encrypt(key, _OAEP) + nonce + ciphertext
    return signed + sender.sign(signed, _PSS, hashes.SHA256())


def unseal(file: bytes, sender: rsa.RSAPublicKey, recipient: rsa.RSAPrivateKey) -> bytes:
    """The content, once the whole file has proved to be the sender's. Nothing is decrypted before."""
    body = _verified(file, sender).removeprefix(_HEAD)
    wrapped, rest = body[: _size(recipient)], body[_size(recipient) :]
    try:
        packed = AESGCM(recipient.decrypt(wrapped, _OAEP)).decrypt(
            rest[:_NONCE_BYTES], rest[_NONCE_BYTES:], _context(sender)
        )
    except (ValueError, InvalidTag) as error:
        raise ExchangeError(
            "文件不是由该发送方为本密钥加密的", "the sender did not encrypt this file for this key"
        ) from error
    content = zlib.decompressobj().decompress(packed, MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise _too_large()
    return content


def _verified(file: bytes, sender: rsa.RSAPublicKey) -> bytes:
    if not file.startswith(_MAGIC):
        raise ExchangeError("不是值班数据交换文件", "not a duty exchange file")
    if not file.startswith(_HEAD):
        raise ExchangeError("文件格式版本未知，请升级", "unknown file version: upgrade shanhong")
    signed, signature = file[: -_size(sender)], file[-_size(sender) :]
    try:
        sender.verify(signature, signed, _PSS, hashes.SHA256())
    except InvalidSignature as error:
        raise ExchangeError(
            "签名不符：文件已被改动，或不是该发送方所写",
            "bad signature: the file was altered, or another sender wrote it",
        ) from error
    return signed


def _context(sender: rsa.RSAPublicKey) -> bytes:
    # Ties the ciphertext to its signer, so nobody can strip the signature and claim the file.
    return _HEAD + fingerprint(sender).encode()


def _size(key: rsa.RSAPublicKey | rsa.RSAPrivateKey) -> int:
    return (key.key_size + 7) // 8


def _weak_key() -> ExchangeError:
    return ExchangeError("须为 2048 位以上的 RSA 密钥", "an RSA key of 2048 bits or more is needed")


def _too_large() -> ExchangeError:
    return ExchangeError("内容超过 64 MB，请缩短时段", "over 64 MB: export a shorter period")

import json
from datetime import datetime

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from infra.cli.main import main
from shanhong.domain.errors import InvalidError
from shanhong.domain.times import BEIJING
from shanhong.duty.domain.catalogue import POSTS
from shanhong.duty.domain.registers import Entry
from shanhong.duty.formats.exchange import ExchangeError, private_key, public_key, seal, unseal
from shanhong.duty.services import exchange

CONTENT = "值班员甲 14000000001".encode()
OFFICE = "610100000000000"


@pytest.fixture(scope="module")
def keys():
    return [rsa.generate_private_key(65537, 2048) for _ in range(3)]


@pytest.fixture(scope="module")
def file(keys):
    return seal(CONTENT, keys[0], keys[1].public_key())


def test_the_recipient_reads_what_was_sealed_and_nobody_else_can(keys, file):
    sender, recipient, stranger = keys
    assert unseal(file, sender.public_key(), recipient) == CONTENT
    assert b"14000000001" not in file
    with pytest.raises(ExchangeError, match="did not encrypt this file for this key"):
        unseal(file, sender.public_key(), stranger)


def test_a_file_with_any_byte_changed_cut_or_added_is_refused(keys, file):
    changed = [file[:n] + bytes([file[n] ^ 1]) + file[n + 1 :] for n in range(len(file))]
    for damaged in (*changed, *(file[:n] for n in range(len(file))), file + b"\n"):
        with pytest.raises(ExchangeError):
            unseal(damaged, keys[0].public_key(), keys[1])


def test_a_file_written_or_signed_again_by_someone_else_is_refused(keys, file):
    sender, recipient, stranger = keys
    with pytest.raises(ExchangeError, match="bad signature"):
        unseal(seal(CONTENT, stranger, recipient.public_key()), sender.public_key(), recipient)
    pss = padding.PSS(padding.MGF1(hashes.SHA256()), padding.PSS.DIGEST_LENGTH)
    claimed = file[:-256] + stranger.sign(file[:-256], pss, hashes.SHA256())
    with pytest.raises(ExchangeError, match="did not encrypt"):
        unseal(claimed, stranger.public_key(), recipient)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda bundle: bundle.update(format_version=2), "upgrade"),
        (lambda bundle: bundle["entries"][1].update(office="610200000000000"), "outside --region"),
        (lambda bundle: bundle["entries"][1].update(register="users"), "cannot be read"),
        (lambda bundle: bundle["entries"][1]["row"].update(name="别的"), "written form"),
        (lambda bundle: bundle["entries"][1].update(updated_at="2026-07-18T06:00:00"), "without an offset"),
    ],
)
def test_a_well_signed_file_with_one_bad_item_is_refused_whole(damage, cause):
    now, row = datetime(2026, 7, 18, tzinfo=BEIJING), {"name": "主任", "order": "", "remark": ""}
    good = exchange.Bundle(1, OFFICE, now, [Entry(OFFICE, "posts", POSTS.id_of(row), row, now, "甲")] * 2, [])
    assert exchange.decode(exchange.encode(good), OFFICE) == good
    bundle = json.loads(exchange.encode(good))
    damage(bundle)
    with pytest.raises(InvalidError, match=cause):
        exchange.decode(json.dumps(bundle).encode(), OFFICE)


def test_keygen_protects_the_private_key_and_never_overwrites_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SHANHONG_EXCHANGE_PASSPHRASE", "invented")
    assert [main(["exchange", "keygen", str(tmp_path / "hub")]) for _ in range(2)] == [0, 1]
    assert "File exists" in capsys.readouterr().err
    key = tmp_path / "hub.key"
    assert key.stat().st_mode & 0o777 == 0o600
    assert private_key(key.read_bytes(), b"invented").public_key() == public_key(
        (tmp_path / "hub.pub").read_bytes()
    )
    with pytest.raises(ExchangeError, match="passphrase"):
        private_key(key.read_bytes())

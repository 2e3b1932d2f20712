"""Console users for tests through the stack."""

import secrets
from typing import NamedTuple


class Account(NamedTuple):
    username: str
    password: str
    name: str


def make_user(stack, role="officer", region="51", rights=(), name=None):
    username = f"{role[:12]}-{secrets.token_hex(4)}"
    account = Account(username, f"pw-{secrets.token_urlsafe(16)}", name or f"值班员{username[-4:]}")
    made = stack.admin.post(
        "/v1/users", json={**account._asdict(), "role": role, "region": region, "rights": list(rights)}
    )
    assert made.status_code == 201, made.text
    return account


def signed_in(stack, account):
    """An HTTP client with the account's session cookie and CSRF header."""
    client = stack.client()
    answer = client.post("/v1/sessions", json={"username": account.username, "password": account.password})
    assert answer.status_code == 201, answer.text
    client.headers["X-CSRF-Token"] = answer.json()["csrf"]
    return client

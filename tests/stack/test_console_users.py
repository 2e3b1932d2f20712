import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace
from uuid import uuid4

import pytest

from shanhong import clock
from shanhong.domain.errors import UnauthenticatedError
from shanhong.domain.users import MAX_ATTEMPTS, Attempts
from shanhong.services.users import accounts, sessions, signin
from shanhong.store.collection import Key
from shanhong.store.users import ATTEMPTS
from tests.harness.users import make_user, signed_in

WRONG = "not-the-right-password"


def attempt(stack, username, password):
    return stack.client().post("/v1/sessions", json={"username": username, "password": password})


def submit_form(stack, account, **fields):
    client = stack.client()
    token = re.search(r'name="csrf" value="([^"]+)"', client.get("/live/console/login").text)[1]
    form = {"username": account.username, "password": account.password, "csrf": token}
    return client.post("/live/console/login", data=form | fields)


@pytest.fixture(scope="module")
def city_admin(stack):
    account = make_user(stack, "admin", "5103")
    client = signed_in(stack, account)
    client.username = account.username
    return client


def test_a_password_is_stored_as_argon2id_and_never_shown(stack):
    account = make_user(stack, region="5104")
    assert accounts.stored(account.username).password_hash.startswith("$argon2id$")
    listed = stack.admin.get("/v1/users", params={"region": "5104"}).text
    assert account.username in listed
    assert "argon2" not in listed and account.password not in listed


def test_a_username_typed_in_capitals_or_full_width_signs_in(stack):
    account = make_user(stack)
    typed = " " + "".join(chr(ord(letter) + 0xFEE0) for letter in account.username.upper())
    assert attempt(stack, typed, account.password).json()["user"]["username"] == account.username


def test_an_unknown_user_and_a_wrong_password_get_the_same_answer(stack):
    wrong, unknown = attempt(stack, make_user(stack).username, WRONG), attempt(stack, "nobody-51", WRONG)
    assert wrong.status_code == 401
    assert wrong.json() == unknown.json()


def test_wrong_passwords_sent_at_once_get_five_tries_and_lock_until_an_admin_unlocks(stack):
    account = make_user(stack)
    on_duty = signed_in(stack, account)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: attempt(stack, account.username, WRONG).text, range(8)))
    assert sum("wrong username or password" in answer for answer in answers) == 5
    assert "locked" in attempt(stack, account.username, account.password).text
    assert on_duty.get("/v1/warnings").status_code == 200, "a lock-out must not end a shift"

    assert stack.admin.post(f"/v1/users/{account.username}/unlock").status_code == 204
    assert attempt(stack, account.username, account.password).status_code == 201


def test_a_lock_lifts_by_itself(stack):
    account, now = make_user(stack), clock.now()
    for password in (*[WRONG] * 5, account.password):
        with pytest.raises(UnauthenticatedError):
            signin.check_password(account.username, password, now)
    assert (
        signin.check_password(account.username, account.password, now + timedelta(minutes=16)).name
        == account.name
    )


def test_a_session_in_use_lasts_the_shift_and_an_idle_one_ends(stack):
    user, now = accounts.get(make_user(stack).username), clock.now()
    (busy, _), (idle, _) = sessions.start(user, now), sessions.start(user, now)
    alive = [bool(sessions.resume(busy, now + timedelta(hours=hours))) for hours in range(28)]
    assert alive == [True] * 26 + [False] * 2
    assert sessions.resume(idle, now + timedelta(hours=2)) is None


def test_a_cookie_copied_before_sign_out_is_of_no_use(stack):
    client, copy = signed_in(stack, make_user(stack)), stack.client()
    copy.cookies.update(client.cookies)
    assert copy.get("/v1/warnings").status_code == 200
    assert client.delete("/v1/sessions/current").status_code == 204
    assert copy.get("/v1/warnings").status_code == 401


@pytest.mark.parametrize("change", [{"disabled": True}, {"password": "another-long-password"}])
def test_disabling_a_user_or_resetting_the_password_ends_the_session_for_good(stack, change):
    account = make_user(stack)
    client = signed_in(stack, account)
    assert stack.admin.patch(f"/v1/users/{account.username}", json=change).status_code == 200
    assert attempt(stack, account.username, account.password).status_code == 401
    stack.admin.patch(f"/v1/users/{account.username}", json={"disabled": False})
    assert client.get("/v1/warnings").status_code == 401


def test_changing_ones_password_takes_the_current_one(stack):
    account, new = make_user(stack), "山洪 night shift 2026"
    client, path = signed_in(stack, account), "/v1/sessions/current/password"
    assert client.put(path, json={"current": WRONG, "new": new}).status_code == 400
    assert client.put(path, json={"current": account.password, "new": new}).status_code == 204
    assert client.get("/v1/warnings").status_code == 401
    assert attempt(stack, account.username, new).status_code == 201


@pytest.mark.parametrize("path", ["/v1/roles", "/v1/acknowledgements", "/console/logout"])
def test_a_write_with_the_cookie_but_not_its_token_is_refused(stack, city_admin, path):
    for token in ("", "another-token"):
        answer = city_admin.post(path, json={"name": "角色", "rights": []}, headers={"X-CSRF-Token": token})
        assert answer.status_code == 403


def test_the_sign_in_form_needs_its_token_and_leads_only_into_the_console(stack):
    account = make_user(stack)
    assert submit_form(stack, account, csrf="").status_code == 403
    assert submit_form(stack, account, next="//elsewhere.invalid/").headers["location"] == "/live/console"

    answer = submit_form(stack, account, next="/console/messages?region=5101")
    assert answer.headers["location"] == "/live/console/messages?region=5101"
    assert {"HttpOnly", "Path=/live", "SameSite=lax"} <= set(answer.headers["set-cookie"].split("; "))


def test_pages_allow_no_inline_script_and_no_framing(city_admin):
    policy = city_admin.get("/console/account").headers["content-security-policy"]
    assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_a_city_admin_manages_nobody_outside_the_city(stack, city_admin):
    inside, above = make_user(stack, region="510321"), make_user(stack, region="51")
    new = {"username": "someone-51", "name": "值班员乙", "password": "a-long-enough-one", "role": "admin"}
    refused = [
        city_admin.post("/v1/users", json=new | {"region": "51"}),
        city_admin.patch(f"/v1/users/{above.username}", json={"password": "a-long-enough-one"}),
        city_admin.patch(f"/v1/users/{inside.username}", json={"region": "5104"}),
        city_admin.delete(f"/v1/users/{above.username}"),
        city_admin.get(f"/console/system/users/{above.username}"),
        city_admin.get("/v1/audit", params={"region": "51"}),
        city_admin.put("/v1/alarm-settings", params={"region": "51"}, json={}),
    ]
    assert [answer.status_code for answer in refused] == [403] * len(refused)
    listed = {user["username"] for user in city_admin.get("/v1/users").json()["items"]}
    assert inside.username in listed and above.username not in listed


@pytest.mark.parametrize("change", [{"disabled": True}, {"role": "officer"}, {"region": "510321"}])
def test_an_admin_cannot_shut_themselves_out(city_admin, change):
    assert city_admin.patch(f"/v1/users/{city_admin.username}", json=change).status_code == 409


def test_an_officer_cannot_manage_the_system(stack):
    officer = signed_in(stack, make_user(stack))
    for path in ("/v1/users", "/v1/keys", "/v1/audit", "/console/system", "/console/system/audit"):
        assert officer.get(path).status_code == 403, path
    assert "系统管理" not in officer.get("/console/account").text


def test_a_changed_role_applies_at_once_and_cannot_be_deleted_while_held(stack, city_admin):
    role = city_admin.post("/v1/roles", json={"name": "夜班", "rights": ["acknowledge"]}).json()
    account = make_user(stack, role["id"], "5103", rights=["draft"])
    client = signed_in(stack, account)
    city_admin.put(f"/v1/roles/{role['id']}", json={"name": "夜班", "rights": ["upload"]})
    assert sorted(client.get("/v1/sessions/current").json()["user"]["rights"]) == ["draft", "upload"]

    assert city_admin.delete(f"/v1/roles/{role['id']}").status_code == 409
    assert city_admin.delete(f"/v1/users/{account.username}").status_code == 204
    assert city_admin.delete(f"/v1/roles/{role['id']}").status_code == 204
    assert client.get("/v1/warnings").status_code == 401


def test_the_audit_log_has_who_made_a_user_and_each_sign_in(stack, city_admin, eventually):
    account = make_user(stack, region="510322")
    attempt(stack, account.username, WRONG)
    attempt(stack, account.username, account.password)

    def logged():
        entries = city_admin.get("/v1/audit", params={"q": account.username}).json()["items"]
        assert [entry["action"] for entry in entries] == ["登录", "登录失败", "新建用户"]
        return entries

    entries = eventually(logged)
    assert {entry["ip"] for entry in entries} == {"127.0.0.1"}
    assert WRONG not in str(entries)


def test_a_right_password_waits_for_five_others_still_being_judged_and_is_not_locked_out(stack, monkeypatch):
    account, now = make_user(stack), clock.now()
    ATTEMPTS.put(Attempts(account.username, MAX_ATTEMPTS, now))
    one_proves_right = SimpleNamespace(
        monotonic=lambda: 0, sleep=lambda _: ATTEMPTS.delete(Key(account.username))
    )
    monkeypatch.setattr(signin, "time", one_proves_right)
    assert signin.check_password(account.username, account.password, now).username == account.username


def test_an_admin_cannot_shut_themselves_out_through_their_own_role(stack):
    region = stack.key("admin", "5118")
    role = region.post("/v1/roles", json={"name": f"管理{uuid4().hex[:6]}", "rights": ["administer"]}).json()
    holder = signed_in(stack, make_user(stack, role["id"], "5118"))
    stripped = {"name": role["name"], "rights": ["draft"]}
    assert holder.put(f"/v1/roles/{role['id']}", json=stripped).status_code == 409
    assert region.put(f"/v1/roles/{role['id']}", json=stripped).status_code == 200
    assert holder.get("/v1/users").status_code == 403


def test_signing_in_over_another_users_session_ends_it(stack):
    browser, relief = signed_in(stack, make_user(stack)), make_user(stack)
    earlier = browser.cookies["shanhong_session"]
    token = re.search(r'name="csrf" value="([^"]+)"', browser.get("/console/login").text)[1]
    form = {"username": relief.username, "password": relief.password, "csrf": token}
    assert browser.post("/console/login", data=form).status_code == 303
    assert sessions.resume(earlier, clock.now()) is None

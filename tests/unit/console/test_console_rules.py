from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from shanhong.domain import regions, users
from shanhong.domain.acknowledgements import Acknowledgement, AlarmSettings, Call, Source, last_rise
from shanhong.domain.errors import InvalidError
from shanhong.domain.times import BEIJING
from shanhong.domain.users import BUILT_IN_ROLES, Account, Attempts, Right, Session
from shanhong.domain.warnings import Level
from shanhong.services import place_names
from shanhong.web.boards.divisions import seen_from, subdivision
from shanhong.web.shell import wording
from shanhong.web.shell.templating import Tiles

NOW = datetime(2026, 7, 18, 3, tzinfo=BEIJING)
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
SESSION = Session(token_sha256="t", username="u", generation="g", csrf="c", started_at=NOW, seen_at=NOW)
ACCOUNT = Account(
    username="u",
    name="值班员甲",
    role="",
    region=regions.NATION,
    password_hash="",
    generation="",
    created_at=NOW,
)


def call(level, raised_at=None):
    place = {"region": regions.NATION, "starts_at": NOW}
    return Call(source=Source.WARNING, id="w", level=level, headline="", raised_at=raised_at, **place)


def seen(shown):
    who = {"username": "u", "name": "", "region": regions.NATION}
    return Acknowledgement(at=NOW, level=shown.level, raised_at=shown.raised_at, **who)


def test_the_fifth_failure_locks_for_a_quarter_of_an_hour_and_then_the_count_starts_again():
    four = Attempts("u", 4, NOW)
    five = four.one_more(NOW + MINUTE)
    assert not four.locked(NOW)
    assert five.locked(NOW + 15 * MINUTE)
    assert not five.locked(NOW + 16 * MINUTE)
    assert five.one_more(NOW + 16 * MINUTE).count == 1


def test_a_session_ends_after_two_idle_hours_or_a_shift_whichever_comes_first():
    assert SESSION.expires_at == NOW + 2 * HOUR
    assert replace(SESSION, seen_at=NOW + 25 * HOUR).expires_at == NOW + 26 * HOUR


def test_a_session_on_a_bound_phone_lasts_a_week_however_idle():
    assert replace(SESSION, device="phone").expires_at == NOW + timedelta(days=7)


def test_an_officer_approves_only_when_given_that_right_as_well():
    officer = BUILT_IN_ROLES["officer"]
    assert not ACCOUNT.user(officer).can(Right.APPROVE)
    assert replace(ACCOUNT, extra_rights=frozenset({Right.APPROVE})).user(officer).can(Right.APPROVE)


def test_a_user_whose_role_is_gone_may_only_read():
    user = ACCOUNT.user(None)
    assert (user.rights, user.principal.role) == (frozenset(), "viewer")


@pytest.mark.parametrize(
    "password", ["short-1", "123456789012345", "abababababab", "Officer-officer1", "xyzwv" * 26]
)
def test_a_weak_or_oversize_password_is_refused(password):
    with pytest.raises(InvalidError):
        users.check_new_password(password, "officer")


def test_an_acknowledgement_stands_when_the_level_falls_but_not_when_it_rises():
    assert seen(call(Level.RED)).answers(call(Level.ORANGE))
    assert not seen(call(Level.ORANGE)).answers(call(Level.RED, NOW + HOUR))


def test_a_warning_that_falls_and_rises_again_must_be_acknowledged_again():
    levels = [Level.ORANGE, Level.RED, Level.ORANGE, Level.RED]
    history = [(NOW + step * HOUR, level) for step, level in enumerate(levels)]
    answer = seen(call(Level.RED, last_rise(history[:2])))
    assert answer.answers(call(Level.ORANGE, last_rise(history[:3])))
    assert not answer.answers(call(Level.RED, last_rise(history)))


def test_a_grade_that_cannot_be_ranked_rings_whatever_the_lowest_level_set():
    only_red = AlarmSettings(min_level=Level.RED)
    assert [level for level in Level if only_red.rings_for(level)] == [Level.UNKNOWN, Level.RED, Level.BLACK]


def test_a_district_of_a_municipality_is_its_direct_subdivision():
    beijing, district = regions.normalise("11"), regions.normalise("110109")
    assert subdivision(beijing, regions.normalise("110109101")) == district
    assert seen_from(regions.NATION, district) == "北京市 门头沟区"


def test_slow_base_data_costs_some_village_names_but_not_the_page(monkeypatch):
    clock, asked = [1000.0], []

    def slow_names(county):
        clock[0] += 2
        asked.append(county)
        return {county[:6] + "101000000": "示例镇"}

    monkeypatch.setattr(place_names, "_counties", place_names._CountyNames())
    monkeypatch.setattr(place_names.rows, "names", slow_names)
    monkeypatch.setattr(place_names, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    townships = [f"5101{number:02d}101000000" for number in range(1, 6)]
    assert [place_names.name(code) for code in townships] == ["示例镇"] * 3 + ["乡镇101"] * 2
    clock[0] += 21
    assert {place_names.name(code) for code in townships} == {"示例镇"}
    assert len(asked) == 5


@pytest.mark.parametrize(("value", "text"), [(None, "—"), (0, "0"), (1200, "1,200"), (112.63, "112.63")])
def test_an_unknown_figure_is_a_dash_and_zero_is_zero(value, text):
    assert wording.number(value) == text


@pytest.mark.parametrize(
    ("template", "origin"),
    [
        ("https://t{s}.tiles.example/w?x={x}&y={y}&l={z}", "https://*.tiles.example"),
        ("http://maps.example:8080/{z}/{x}/{y}.png", "http://maps.example:8080"),
        ("/tiles/{z}/{x}/{y}.png", ""),
    ],
)
def test_the_policy_allows_images_from_the_tile_server_alone(template, origin):
    assert Tiles(template, "").origin == origin

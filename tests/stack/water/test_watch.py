from shanhong.services.water import watch
from shanhong.store import readings
from tests.harness import county
from tests.harness.county import ago, everything
from tests.harness.water import csv, import_table, send_rain, send_table


def test_a_threshold_passed_without_a_warning_raises_a_notice_until_the_county_warns(stack):
    own, agency, village = stack.key("county", "420822"), stack.key("agency", "4208"), "420822101201000"
    import_table(
        own,
        "ADWarnRule_B",
        ("ADCD", "STCD", "WARNGRADEID", "1HPT"),
        (village, "42082201", 30, 40),
        (village, "42082201", 31, 70),
    )
    rule = ("STRULEID", "STCD", "STINDEX", "WARNGRADEID", "WARNTYPEID", "STTHRESHOLD")
    import_table(own, "STWarnRule_B", rule, (1, "42082202", "Z", 21, 10, 55.5))
    send_table(agency, "ST_STBPRP_B", csv(("STCD", "STNM", "ADDVCD"), ("42082201", "虚构站", "420822")))
    send_rain(agency, ("42082201", ago(minutes=5), 48.5))
    send_table(own, "ST_RIVER_R", csv(("STCD", "TM", "Z"), ("42082202", ago(minutes=4), 56)))
    neighbour = stack.key("county", "420881")
    send_rain(neighbour, ("42082201", ago(minutes=3), 200))

    for _ in range(2):
        stack.invoke("watch")
    assert [(n["region"], n["level"], n["text"]) for n in everything(own, "/v1/notices")] == [
        ("420822000000000", "red", "42082202 达到危险水位指标：水位 56 m（指标 55.5）"),
        (village, "orange", "虚构站 达到准备转移指标：1小时雨量 48.5 mm（指标 40）"),
    ]
    assert everything(neighbour, "/v1/notices") == everything(own, "/v1/warnings", state="all") == []

    county.send(own, county.message("420822", ago(minutes=1), county.warning(village, ago(minutes=2))))
    stack.invoke("watch")
    (warning,) = everything(own, "/v1/warnings")
    states = {
        n["station"]: (n["state"], n["warning_id"]) for n in everything(own, "/v1/notices", state="all")
    }
    assert states == {"42082201": ("warned", warning["id"]), "42082202": ("open", None)}
    assert [n["station"] for n in everything(own, "/v1/notices")] == ["42082202"]


def test_one_countys_failure_holds_up_no_other_and_is_checked_again(monkeypatch):
    checked = []

    def check(code, *_):
        checked.append(code)
        if code.startswith("420921"):
            raise OSError("the store is down")
        return 0

    batches = [
        readings.Batch(code, code, "", "", (), unchecked=True)
        for code in ("420921000000000", "420922000000000")
    ]
    done = []
    monkeypatch.setattr(watch, "check_county", check)
    monkeypatch.setattr(watch.notices, "still_open", lambda now: [])
    monkeypatch.setattr(readings, "unchecked", lambda now: iter(batches))
    monkeypatch.setattr(readings, "mark_checked", done.extend)

    assert watch.watch(ago()).failed == {"420921000000000"}
    assert (len(checked), done) == (2, batches[1:])

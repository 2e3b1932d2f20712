"""Annex A through the deployed template, with zeep as the terminal."""

import pytest
import requests
import zeep
from lxml import etree
from zeep.exceptions import Fault
from zeep.wsse.username import UsernameToken

from tests.harness.duty import CONTENT, LEADER, OFFICER, Room

ANNEX_A = {
    "ZBYQService": {
        "getZbyqList": "userName indexnum lastnum",
        "getZbyqDetail": "id userName",
        "getZbyqDraftInfo": "id",
        "updateZbyqDraft": "userid eventid content",
        "issueZbyqDraft": "userid eventid",
        "getZbyqDrafList": "userid indexnum lastnum",
        "getZbyqDrafRecordList": "eventid",
    },
    "ZbdtService": {"findListByWeek": "week"},
    "CommonService": dict.fromkeys(("findListBySql", "executeSqlBoolean", "getStrBySql"), "SqlStr"),
    "UserService": {"getUserinfo": "deviceId", "getServiceURL": ""},
    "UpdateService": {"checkUpdate": "currentVersion"},
}
PRINTED = "http://www.w3.org/2001/12/soap-envelope"


def client(stack, service, account=None, token=None, headers=None, **options):
    session = requests.Session()
    session.trust_env = False
    session.auth = account and (account.username, account.password)
    session.headers.update(({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {}))
    return zeep.Client(
        f"{stack.staged_url}/soap/{service}?wsdl", transport=zeep.Transport(session=session), **options
    )


@pytest.fixture(scope="module")
def room(stack):
    return Room(stack).staff()


@pytest.mark.parametrize("service", ANNEX_A)
def test_each_wsdl_loads_without_a_credential_and_has_the_names_of_annex_a(stack, service):
    ports = client(stack, service).wsdl.services[service].ports
    assert len(ports) == 2
    for port in ports.values():
        assert port.binding_options["address"] == f"{stack.staged_url}/soap/{service}"
        operations = port.binding.all().items()
        arguments = {name: " ".join(dict(each.input.body.type.elements)) for name, each in operations}
        assert arguments == ANNEX_A[service]


@pytest.mark.parametrize("port", ["ZBYQServiceSoap11", "ZBYQServiceSoap12"])
def test_a_leader_lists_edits_signs_off_and_reads_the_history(stack, room, port, eventually):
    draft = room.draft(title=port)
    service = client(stack, "ZBYQService", room.leader).bind("ZBYQService", port)

    listed = eventually(lambda: [row for row in service.getZbyqDrafList("", 0, 20) if port == row.CAPTION])[0]
    assert (draft["id"], 0) == (listed.EVENTID, listed.STATUS)
    assert service.getZbyqDraftInfo(listed.EVENTID).CONTENT == CONTENT
    assert service.updateZbyqDraft("somebody-else", listed.EVENTID, "已转移<150>人 & 无伤亡。") is True
    assert service.issueZbyqDraft("somebody-else", listed.EVENTID) is True

    history = service.getZbyqDrafRecordList(listed.EVENTID)
    assert [(row.ACTION, row.STATUS) for row in history] == [("起草", 0), ("修改", 1), ("签发", 2)]
    assert [row.EDITOR for row in history[1:]] == [LEADER, LEADER]
    assert [row.CONTENT for row in history[:2]] == [CONTENT, "已转移<150>人 & 无伤亡。"]
    assert service.getZbyqDetail(listed.EVENTID, "").SIGNER == LEADER
    eventually(lambda: [row.EVENTID for row in service.getZbyqList("", 0, 1)] == [draft["id"]])


def test_an_officer_who_names_the_leader_as_userid_still_cannot_sign_off(stack, room):
    draft = room.draft()
    for caller in ({"account": room.officer}, {"token": stack.key("viewer", room.region).token}):
        with pytest.raises(Fault, match="sign_off"):
            client(stack, "ZBYQService", **caller).service.issueZbyqDraft(room.leader.username, draft["id"])
    assert room.report(draft)["state"] == "draft"


def test_a_draft_changed_after_the_terminal_fetched_it_is_merged_and_must_be_read_before_signing(stack, room):
    draft = room.draft()
    service = client(stack, "ZBYQService", token=stack.key("admin", room.region).token).service
    service.getZbyqDraftInfo(draft["id"])
    room.call(
        "PATCH",
        f"/reports/{draft['id']}",
        json={"base": draft["stamp"], "content": CONTENT.replace("120", "150")},
    )

    service.updateZbyqDraft("", draft["id"], CONTENT.replace("正在抢修", "已经抢通"))
    with pytest.raises(Fault, match="changed after you read it"):
        service.issueZbyqDraft("", draft["id"])
    assert service.getZbyqDraftInfo(draft["id"]).CONTENT == "甲村出现山洪，已转移150人。道路中断，已经抢通。"
    assert service.issueZbyqDraft("", draft["id"]) is True


def test_another_regions_key_is_refused_the_report(stack, room):
    with pytest.raises(Fault, match="outside your region"):
        client(stack, "ZBYQService", token=Room(stack).admin.token).service.getZbyqDetail(
            room.draft()["id"], ""
        )


def test_the_week_and_the_user_come_from_the_credential(stack, room):
    token = UsernameToken(room.officer.username, room.officer.password)
    (day,) = client(stack, "ZbdtService", wsse=token).service.findListByWeek(str(room.today))
    assert (room.today, LEADER, OFFICER) == (day.DUTYDATE, day.SECRETARY, day.MEMBERS)
    service = client(stack, "UserService", wsse=token).service
    user = service.getUserinfo("any-device")
    assert (room.officer.username, 1, 0, 0) == (
        user.USERNAME,
        user.ISONDUTY,
        user.ISLEADDUTY,
        user.ISINSTRUCTIONS,
    )
    assert service.getServiceURL() == f"{stack.staged_url}/soap/"


@pytest.mark.parametrize("method", ANNEX_A["CommonService"])
def test_sql_gets_a_fault_that_points_to_the_typed_api(stack, room, method):
    with pytest.raises(Fault, match="never run.*/v1/duty/"):
        client(stack, "CommonService", token=room.admin.token).service[method]("select * from ADDRESSLIST")


def test_only_an_older_terminal_is_given_the_download_address(stack, room):
    release = {"version": "1.10.0", "url": "https://example.org/duty.apk"}
    room.call("PUT", "/release", 403, json=release)
    assert stack.admin.put("/v1/duty/release", json=release).status_code == 204
    service = client(stack, "UpdateService", token=room.admin.token).service
    assert [service.checkUpdate(each) for each in ("1.9", "1.10", "v2.0.0")] == [release["url"], None, None]


def test_a_bound_account_is_answered_only_on_its_terminal_until_it_is_unbound(stack, room):
    account, imei = room.user("officer"), "000000011234564"
    room.call("PUT", f"/devices/{account.username}", 204, json={"device": imei})
    with pytest.raises(Fault, match="bound to another device"):
        client(stack, "UserService", account).service.getUserinfo("000000019999999")
    with pytest.raises(Fault, match="bound to another device"):
        client(stack, "ZbdtService", account).service.findListByWeek("")
    assert client(stack, "UserService", account).service.getUserinfo(imei).ISBOUND == 1
    assert client(stack, "ZbdtService", account, headers={"X-Device-Id": imei}).service.findListByWeek("")

    room.call("DELETE", f"/devices/{account.username}", 204)
    assert client(stack, "ZbdtService", account).service.findListByWeek("")


def test_a_new_account_is_not_bound_by_a_deleted_one_of_its_name(stack, room):
    account = room.user("officer")
    room.call("PUT", f"/devices/{account.username}", 204, json={"device": "000000011234564"})
    assert stack.admin.delete(f"/v1/users/{account.username}").status_code == 204
    again = account._asdict() | {"role": "officer", "region": room.region}
    assert stack.admin.post("/v1/users", json=again).status_code == 201
    assert client(stack, "UserService", account).service.getUserinfo("000000019999999").ISBOUND == 0


def envelope(header=""):
    return (
        f'<?xml version="1.0" encoding="GBK"?><soap:Envelope xmlns:soap="{PRINTED}" xmlns:m="urn:terminal">'
        f"<soap:Header>{header}</soap:Header><soap:Body><m:findListByWeek><!-- 本周 --><m:week/>"
        "</m:findListByWeek></soap:Body></soap:Envelope>"
    ).encode("gbk")


def test_the_envelope_printed_in_the_standard_is_answered_in_its_own_namespaces(stack, room):
    body = envelope(f"<m:DeveloperKey>{room.admin.token}</m:DeveloperKey>")
    answer = etree.fromstring(stack.http.post("/soap/ZbdtService", content=body).content)
    assert answer.tag == f"{{{PRINTED}}}Envelope"
    assert answer.findtext(".//{urn:terminal}findListByWeekResponse/*/{urn:terminal}MEMBERS") == OFFICER


def test_no_credential_a_wrong_password_or_a_cookie_gets_a_401_fault(stack, room):
    answers = [
        stack.http.post("/soap/ZbdtService", content=envelope()),
        stack.http.post("/soap/ZbdtService", content=envelope(), auth=(room.officer.username, "wrong")),
        room.session(room.officer).post("/soap/ZbdtService", content=envelope()),
    ]
    assert [(each.status_code, "soap:Fault" in each.text) for each in answers] == [(401, True)] * 3

import io
import json
import os
import zipfile
from dataclasses import replace
from datetime import timedelta

import httpx
import openpyxl
import pytest

from shanhong import clock
from shanhong.domain.basedata.imports import Import
from shanhong.domain.basedata.standard import TABLES
from shanhong.services.basedata import loading
from shanhong.store import basedata as store
from shanhong.store.blobs import FILES
from shanhong.store.collection import Key
from tests.harness.basedata import errors, gbk_csv, send, xls, xlsx, yearbook, zipped
from tests.harness.county import everything

_SENT = ("AD_CD_B", "AD_Info_B", "DA_Info_B", "Dept_B", "Person_B", "AD_Plan_B")


def rows(client, table, **params):
    return everything(client, f"/v1/base/{table}", **params)


def people(client):
    return {row["ADCD"][9:12]: row["POPULATION"] for row in rows(client, "AD_Info_B")}


def census(client, day, counts, **params):
    lines = [["ADCD", "POPULATION"], *([f"{client.code}101{village}", n] for village, n in counts.items())]
    return send(client, gbk_csv(lines), f"{client.code}-{day}.csv", **params)


def test_an_xls_and_its_xlsx_and_gbk_csv_twins_give_the_same_rows(county):
    def as_csv(sheets):
        return zipped({f"{name}.csv": gbk_csv(lines) for name, lines in sheets.items()})

    results = []
    for write, ending in ((xls, "xls"), (xlsx, "xlsx"), (as_csv, "zip")):
        client = county()
        report = send(
            client, write(yearbook(client.code)), f"{client.code}-20260401-01.{ending}", uploader="资料员甲"
        )
        assert (report["status"], report["findings"]) == ("done", [])
        assert (report["source"], report["uploader"], report["ip"]) == (client.name, "资料员甲", "127.0.0.1")
        results.append(json.dumps([rows(client, table) for table in _SENT]).replace(client.code, "######"))
    assert results[0] == results[1] == results[2]
    first = json.loads(results[0])[1][0]
    assert (first["ADCD"], first["POPULATION"], first["LANDAREA"]) == ("######101201000", 812, 6.5)
    assert first["CUTOFFDATE"] == "2025-12-31T00:00:00+08:00"


def test_bad_cells_and_another_countys_rows_are_named_and_the_good_rows_load(county):
    client, other = county(), county()
    lines = [
        ["ADCD", "总人口"],
        [f"{client.code}101201", 5],
        [f"{client.code}101202", "约百人"],
        [other.code, 9],
    ]
    report = send(client, xls({"AD_Info_B": lines}), f"{client.code}-20260401-01.xls")
    assert report["status"] == "done" and people(client) == {"201": 5} and people(other) == {}
    assert errors(report) == [
        ("bad-number", "AD_Info_B", 3, "POPULATION"),
        ("outside-region", "AD_Info_B", 4, "ADCD"),
    ]
    assert [(table["added"], table["rejected"]) for table in report["tables"]] == [(1, 2)]
    exported = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/v1/imports/{report['id']}/findings.xlsx").content)
    )
    assert "约百人" in exported.active["E3"].value


def test_imports_add_up_repeat_harmlessly_and_an_older_file_overwrites_nothing(county):
    client = county()
    census(client, "20260401-02", {"201": 20, "202": 30})
    again = census(client, "20260401-02", {"201": 20, "202": 30})
    older = census(client, "20260401-01", {"201": 10, "203": 40})
    assert again["tables"][0]["unchanged"] == 2
    assert [finding["code"] for finding in older["findings"]] == ["older-file"]
    assert people(client) == {"201": 20, "202": 30, "203": 40}
    census(client, "20260501-01", {"202": 31})
    assert people(client) == {"201": 20, "202": 31, "203": 40}


def test_replacing_a_table_removes_rows_unless_the_sheet_has_bad_ones(county):
    client = county()
    census(client, "20260401-01", {"201": 1, "202": 2})
    census(client, "20260402-01", {"201": 1, "202": "?"}, mode="replace")
    assert people(client) == {"201": 1, "202": 2}
    census(client, "20260403-01", {"201": 1}, mode="replace")
    census(client, "20260401-01", {"201": 1, "202": 2})
    assert people(client) == {"201": 1}


def test_two_counties_keep_their_own_codes_and_a_city_export_imports_unchanged(stack, county):
    clients = [county("5292"), county("5292")]
    for client in clients:
        send(client, xls(yearbook(client.code)), "基础数据.xls")
    city = stack.key("admin", "5292")
    found = [(row["COUNTY"][:6], row["PERSONCD"]) for row in rows(city, "Person_B", limit=2)]
    assert found == [(client.code, code) for client in clients for code in "123"]
    assert [entry["people"] for entry in everything(city, "/v1/deliveries", limit=1)] == [225, 225]
    for path, count in (("workbook.xlsx", 34), ("Person_B.csv", 6), ("Dept_B.csv", 6)):
        report = send(city, city.get(f"/v1/base/{path}").content, path)
        assert report["findings"] == [] and sum(table["unchanged"] for table in report["tables"]) == count
        assert not any(table["added"] or table["updated"] for table in report["tables"])


def test_the_blank_template_has_every_table_and_takes_a_row(county):
    client = county()
    book = openpyxl.load_workbook(io.BytesIO(client.get("/v1/base/template.xlsx").content))
    assert book.sheetnames == [table.name for table in TABLES.values()]
    book["小流域代码表"].append(["007", "甲溪"])
    book.save(out := io.BytesIO())
    assert send(client, out.getvalue(), "template.xlsx")["findings"] == []
    assert [(row["CACD"], row["CANM"]) for row in rows(client, "CA_CD_B")] == [("007", "甲溪")]


def test_a_zip_bomb_an_oversize_sheet_and_a_broken_file_fail_and_change_nothing(county):
    client = county()
    census(client, "20260401-01", {"201": 1})
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("AD_Info_B.csv", f"ADCD,POPULATION\n{client.code}101201,2")
        with archive.open("padding.csv", "w") as member:
            for _ in range(301):
                member.write(bytes(2**20))
    long_sheet = b"ADCD,POPULATION\n" + f"{client.code}101201,2\n".encode() * 100_001
    broken = xls(yearbook(client.code))[:3000]
    for content, code in (
        (bomb.getvalue(), "too-large"),
        (long_sheet, "too-large"),
        (broken, "bad-workbook"),
    ):
        report = send(client, content, f"{client.code}-20260402-01.xls")
        assert (report["status"], errors(report)[0][0]) == ("failed", code)
    assert people(client) == {"201": 1}


def _job(client, **more):
    region = client.code.ljust(15, "0")
    fields = {"filename": "", "size": 1, "source": "a", "uploader": "a", "ip": "", "received_at": clock.now()}
    return Import(id=os.urandom(8).hex(), region=region, **fields | more)


def test_an_import_that_dies_midway_leaves_the_earlier_data_whole(county, monkeypatch):
    client = county()
    census(client, "20260401-01", {"201": 1})
    write_part, written = store.write_part, []

    def failing(*arguments):
        if len(written) == 3:
            raise TimeoutError
        written.append(write_part(*arguments))
        return written[-1]

    monkeypatch.setattr(store, "write_part", failing)
    with pytest.raises(TimeoutError):
        loading.load(_job(client), xls(yearbook(client.code)), clock.now())
    assert people(client) == {"201": 1} and rows(client, "AD_CD_B") == []


def test_the_schedule_finishes_an_import_whose_event_was_lost_and_ends_hopeless_ones(
    stack, county, eventually
):
    client, overdue = county(), clock.now() - timedelta(minutes=1)
    lost, hopeless, fileless = (_job(client, retry_at=overdue) for _ in range(3))
    FILES.put(store.import_key(lost.id), xls(yearbook(client.code)))
    store.IMPORTS.put_many([lost, replace(hopeless, attempts=3), fileless])
    stack.invoke("importer")
    eventually(lambda: store.IMPORTS.get(Key(lost.id)).status == "done")
    ended = [store.IMPORTS.get(Key(job.id)) for job in (hopeless, fileless)]
    assert [(job.status, job.findings[0].code) for job in ended] == [
        ("failed", "gave-up"),
        ("failed", "no-file"),
    ]
    assert people(client) == {"201": 812, "202": 430}


def test_a_file_past_4_mb_goes_by_a_presigned_upload_that_only_its_sender_can_claim(county):
    client, other = county(), county()
    content = zipped({"a.xls": xls(yearbook(client.code)), "padding.bin": bytes(2**22)}, zipfile.ZIP_STORED)
    assert client.post("/v1/imports", content=content).status_code == 413
    upload = client.post("/v1/uploads", json={"size": len(content)}).json()
    httpx.put(upload["url"], content=content, trust_env=False, timeout=60).raise_for_status()
    assert other.post("/v1/imports", params={"upload": upload["id"]}).status_code == 400
    assert send(client, b"", "基础数据.zip", upload=upload["id"])["status"] == "done"
    assert people(client) == {"201": 812, "202": 430}


def test_keys_import_and_read_only_within_their_role_and_region(stack, county):
    client, other = county(), county()
    report = send(client, xls(yearbook(client.code)), "a.xls")
    village = stack.key("county", f"{client.code}101201")
    refused = [
        other.post("/v1/imports", params={"filename": f"{client.code}-20260401-01.xls"}, content=b"x"),
        other.get("/v1/base/Person_B", params={"region": client.code}),
        other.get("/v1/base/Person_B.csv", params={"region": client.code}),
        other.get(f"/v1/imports/{report['id']}"),
        village.get("/v1/base/Person_B"),
        village.post("/v1/imports", content=b"x"),
        *(stack.key(role, client.code).post("/v1/imports", content=b"x") for role in ("viewer", "agency")),
    ]
    assert [answer.status_code for answer in refused] == [403] * 8
    assert people(village) == {"201": 812}
    assert (
        client.post(
            "/v1/imports", params={"filename": f"{client.code}-20260431-01.xls"}, content=b"x"
        ).status_code
        == 400
    )
    assert client.get("/v1/base/Nothing_B").status_code == 404

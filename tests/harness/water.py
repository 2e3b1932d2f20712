"""Invented telemetry and thresholds for tests."""

from datetime import datetime, timedelta

from shanhong import clock
from tests.harness.county import JSON, local, processed
from tests.harness.polling import eventually


def hour(back=0):
    return clock.now().replace(minute=0, second=0, microsecond=0) - timedelta(hours=back)


def period(start, end):
    return {"from": start.isoformat(), "to": end.isoformat()}


def csv(*rows):
    lines = (
        ",".join(local(cell) if isinstance(cell, datetime) else str(cell) for cell in row) for row in rows
    )
    return "\n".join(lines).encode()


def send_table(client, table, body, status="accepted"):
    """Post telemetry, and wait until it can be read."""
    receipt = client.post(f"/v1/telemetry/{table}", content=body, headers=JSON).json()
    assert receipt["status"] == status, receipt
    if status != "rejected":
        processed(client, receipt)
    return receipt


def send_rain(client, *rows):
    """Rows of station, end of the hour, millimetres."""
    return send_table(client, "ST_PPTN_R", csv(("STCD", "TM", "DRP", "INTV"), *((*row, 1) for row in rows)))


def import_table(client, table, *rows):
    made = client.post("/v1/imports", params={"filename": f"{table}.csv"}, content=csv(*rows))
    assert made.status_code == 202, made.text
    path = f"/v1/imports/{made.json()['id']}"
    eventually(lambda: client.get(path).json()["status"] != "pending")
    report = client.get(path).json()
    assert report["status"] == "done", report
    assert [finding for finding in report["findings"] if finding["level"] == "error"] == []

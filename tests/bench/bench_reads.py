"""What reads cost in an empty hub, and in one with 10,000 active warnings and 100,000 past ones."""

import os
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from statistics import median

from shanhong import clock
from shanhong.domain.county import fold
from shanhong.domain.records import Stage, WarningReport
from shanhong.services import aggregate, listings
from shanhong.store.warnings import LISTINGS, WARNINGS, StoredWarning
from tests.bench.reports import counties, typical
from tests.harness import county
from tests.harness.calls import watching
from tests.harness.lab import gateway_event, invoke
from tests.harness.stack import Stack

OWN = "430923"
TIMED = [
    ("/v1/summary", {"region": OWN}),
    ("/v1/summary", {"region": "43"}),
    ("/v1/summary", {"region": "000000"}),
    ("/v1/warnings", {"region": OWN}),
    ("/v1/warnings", {"region": "000000"}),
    ("/v1/warnings", {"region": "000000", "state": "all"}),
    ("/feeds/hydrology.json", {}),
    ("/feeds/rss.xml", {}),
    ("/feeds/warnings.geojson", {}),
]


def stored(code, number, start):
    """Written straight to the table: 110,000 reports would take the emulator over an hour."""
    region = f"{code}{101 + number // 900}{number % 900 + 1:03d}000"
    said = {
        "hazard": "山洪",
        "grade": "准备转移",
        "name": f"虚构{number}村山洪准备转移",
        "description": "1小时雨量48毫米",
    }
    report = WarningReport(
        reporter=code.ljust(15, "0"),
        reported_at=start,
        starts_at=start,
        number=number,
        region=region,
        stage=Stage.EXTERNAL,
        **said,
    )
    return StoredWarning(
        fold([report], successor=None, mentioned_at=(), lifetime=timedelta(days=1)), reports=(report,)
    )


def fill(past, active, codes):
    now = clock.now()
    for start in range(0, past, 5000):
        numbers = range(start, min(past, start + 5000))
        WARNINGS.put_many(
            stored(codes[n % len(codes)], n // len(codes), now - timedelta(days=2, minutes=n))
            for n in numbers
        )
    live = [stored(codes[n % len(codes)], n // len(codes), now) for n in range(active)]
    WARNINGS.put_many(live)
    LISTINGS.put_many(replace(each.warning, history=()) for each in live)
    aggregate.recount({each.warning.home for each in live}, now)


def items_read(token):
    def cost(path, query, status=200, **headers):
        with watching() as calls:
            answer = invoke("api", gateway_event("GET", path, token=token, query=query, **headers))
        assert answer["statusCode"] == status, answer
        return answer, f"{sum(len(call.items_read()) for call in calls)} in {len(calls)} calls"

    costs = {}
    for name, path, more in (
        ("summary", "summary", {}),
        ("active list", "warnings", {}),
        ("list of all", "warnings", {"state": "all"}),
    ):
        listings._snapshots.clear()
        costs[f"a county's {name}"] = cost(f"/v1/{path}", {"region": OWN, "limit": "20"} | more)[1]
    for name, region in (("county", OWN), ("national", "000000")):
        zipped = {"Accept-Encoding": "gzip"}
        tag = cost("/feeds/rss.xml", {"region": region}, **zipped)[0]["headers"]["etag"]
        costs[f"an unchanged {name} feed"] = cost(
            "/feeds/rss.xml", {"region": region}, 304, **zipped, **{"If-None-Match": tag}
        )[1]
    return costs


def main():
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        os.environ.update(stack.env)
        county.send(stack.admin, typical(OWN, county.ago()))
        fill(50, 0, [OWN])
        small = items_read(stack.admin_token)
        fill(5000, 0, [OWN])
        fill(95_000, 10_000 - 20, [code for code in counties() if code != OWN])
        large = items_read(stack.admin_token)
        assert stack.admin.get("/v1/summary").json()["warnings"]["active"] == 10_000
        print(f"{'Items read':<30}{'20 active, 50 past':>22}{'10,000 and 100,000':>22}")
        for name in small:
            print(f"  {name:<28}{small[name]:>22}{large[name]:>22}")
        print(f"{'Seconds through the local stack, at that size':<52}{'first':>8}{'then':>8}")
        for path, query in TIMED:
            taken = []
            for _ in range(4):
                started = time.perf_counter()
                stack.admin.get(path, params=query, follow_redirects=True).raise_for_status()
                taken.append(time.perf_counter() - started)
            print(f"  {path + ' ' + ' '.join(query.values()):<50}{taken[0]:8.2f}{median(taken[1:]):8.2f}")


if __name__ == "__main__":
    main()

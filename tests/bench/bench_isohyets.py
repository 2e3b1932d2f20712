"""Isohyets for a province of 3,000 invented gauges: the drawing alone, then through the local stack."""

import json
import math
import random
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from shanhong.domain.isohyets import Surface
from tests.harness.stack import Stack
from tests.harness.water import csv, hour, period, send_rain, send_table

GAUGES = 3000
LEVELS = (0.1, 10, 25, 50, 100, 250)


def province(count):
    """Positions over 600 by 450 km, and a day's rain from twelve storm cells with local scatter."""
    chance = random.Random(count)
    spots = [(round(chance.uniform(109, 115), 4), round(chance.uniform(29, 33), 4)) for _ in range(count)]
    cells = chance.sample(spots, 12)
    return spots, [
        sum(160 * math.exp(-((math.dist(spot, cell) / 0.4) ** 2)) for cell in cells)
        * chance.uniform(0.6, 1.4)
        for spot in spots
    ]


def best_of_three(task):
    def timed():
        started = time.perf_counter()
        size = len(task())
        return time.perf_counter() - started, size

    return min(timed() for _ in range(3))


def drawing(count):
    spots, totals = province(count)
    return best_of_three(lambda: json.dumps(Surface(spots, 15).features(totals, LEVELS)))


def through_the_stack(stack):
    client, (spots, totals), end = stack.key("agency", "42"), province(GAUGES), hour(48)
    codes = [f"6{number // 100:04d}{number % 100:03d}" for number in range(GAUGES)]
    rows = ((code, *spot, "420102") for code, spot in zip(codes, spots, strict=True))
    started = time.perf_counter()
    send_table(client, "ST_STBPRP_B", csv(("STCD", "LGTD", "LTTD", "ADDVCD"), *rows))
    print(f"  register {GAUGES} stations, until readable  {time.perf_counter() - started:6.2f} s")
    started = time.perf_counter()
    for back in range(24):
        at = end - timedelta(hours=back)
        send_rain(client, *((code, at, round(mm / 24, 1)) for code, mm in zip(codes, totals, strict=True)))
    print(f"  one hour's rows of them, until readable  {(time.perf_counter() - started) / 24:6.2f} s")
    day = period(end - timedelta(hours=24), end)
    for path in (
        "/v1/rain/isohyets",
        "/v1/rain/frames",
        "/v1/rain/stations",
        f"/v1/stations/{codes[0]}/rain",
    ):
        seconds, size = best_of_three(
            lambda path=path: client.get(path, params=day).raise_for_status().content
        )
        print(f"  GET {path:<36} {seconds:6.2f} s  {size / 1000:7.0f} KB")


def main():
    print("Isohyets: interpolation, contours and JSON")
    (small, _), (full, size) = drawing(GAUGES // 10), drawing(GAUGES)
    print(f"  {GAUGES} gauges  {full:.2f} s (target 2 s), {size / 1000:.0f} KB")
    print(f"  against a tenth as many  {full / small:.1f} times")
    print(f"Through the local stack, emulator included: 24 hours of {GAUGES} gauges")
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder)) as stack:
        through_the_stack(stack)


if __name__ == "__main__":
    main()

"""Processor time and size of each feed with 500 and 5,000 invented warnings. The store is not included."""

import gzip
import hashlib
import time
from datetime import timedelta

import msgspec

from shanhong import clock, places
from shanhong.domain.warnings import HazardWarning, Kind, Level
from shanhong.formats.feeds.entry import Feed, entry_of
from shanhong.web.feeds import FORMATS


def feed_of(count):
    counties = [county for city in places.children("43") for county in places.children(city)]
    now = clock.now()
    warnings = (
        HazardWarning(
            id=f"invented-{number}",
            kind=Kind.FLASH_FLOOD,
            level=Level.ORANGE,
            public=True,
            regions=(f"{counties[number % len(counties)][:6]}100{100 + number // len(counties)}000",),
            headline=f"虚构村{number}山洪准备转移",
            description=f"{61900000 + number}站1小时降雨{40 + number % 30}.5毫米，超过准备转移指标。",
            starts_at=now - timedelta(seconds=number),
            updated_at=now,
            expires_at=now + timedelta(days=1),
        )
        for number in range(count)
    )
    site = "https://hub.example"
    return Feed(title="预警", site=site, url=f"{site}/feed", at=now, entries=list(map(entry_of, warnings)))


def best_ms(work):
    def once():
        started = time.process_time()
        work()
        return (time.process_time() - started) * 1000

    return min(once() for _ in range(3))


def main():
    small, large = feed_of(500), feed_of(5000)
    tag = best_ms(lambda: hashlib.sha256(msgspec.msgpack.encode(large.entries)).digest())
    print(f"ETag of 5,000 warnings: {tag:.0f} ms")
    print(f"{'feed':18}{'500, ms':>9}{'5,000, ms':>11}{'ratio':>7}{'MB':>6}{'gzip MB':>9}")
    for name, form in FORMATS.items():
        few, many = (best_ms(lambda feed=feed, form=form: form.write(feed)) for feed in (small, large))
        body = form.write(large)
        sizes = f"{len(body) / 1e6:6.1f}{len(gzip.compress(body, 5)) / 1e6:9.2f}"
        print(f"{name:18}{few:9.0f}{many:11.0f}{many / few:7.1f}{sizes}")


if __name__ == "__main__":
    main()

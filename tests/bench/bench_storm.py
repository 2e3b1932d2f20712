"""The national storm through the local stack: 2,058 counties report at once, then send all eight messages.

`--counties N` and `--continuing N`, how many go on to send the rest of the sample storm, make a shorter run.
"""

import argparse
import json
import os
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median, quantiles

from shanhong.store.collection import Key
from shanhong.store.messages import LOG
from tests.bench.reports import counties
from tests.harness import county
from tests.harness.polling import eventually
from tests.harness.stack import Stack
from tests.harness.users import make_user, signed_in

STORM_TOTALS = {"to_evacuate": 570, "evacuated": 570, "trapped": 12, "rescued": 12}
STORM_DAMAGE = {"dead": 0, "missing": 1, "houses_collapsed": 28}


class Partner(threading.Thread):
    """Long-polls a queue that is subscribed to everything, and notes when each event came."""

    def __init__(self, stack):
        super().__init__(daemon=True)
        queue = stack.queue()
        wanted = {"protocol": "sqs", "endpoint": queue.arn, "region": "000000"}
        stack.admin.post("/v1/subscriptions", json=wanted).raise_for_status()
        self.sqs, self.url = stack.aws("sqs"), queue.url
        self.events, self.heard_at, self.done = {}, {}, False

    def run(self):
        while not self.done:
            batch = self.sqs.receive_message(
                QueueUrl=self.url, MaxNumberOfMessages=10, WaitTimeSeconds=1
            ).get("Messages", [])
            for event in (json.loads(message["Body"]) for message in batch):
                self.heard_at.setdefault(event["message_id"], time.perf_counter())
                self.events[event["event_id"]] = event["event"], event["warning"]["id"]
            if batch:
                handles = [
                    {"Id": str(n), "ReceiptHandle": each["ReceiptHandle"]} for n, each in enumerate(batch)
                ]
                self.sqs.delete_message_batch(QueueUrl=self.url, Entries=handles)

    def count(self, kind):
        return sum(event == kind for event, _ in list(self.events.values()))


def paced(jobs, rate=None, threads=100):
    """Start the jobs on time whether or not earlier ones have finished. Returns (start, seconds, result)."""
    begin = time.perf_counter()

    def run(numbered):
        due = begin + numbered[0] / rate if rate else time.perf_counter()
        time.sleep(max(0, due - time.perf_counter()))
        result = numbered[1]()
        return due, time.perf_counter() - due, result

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(run, enumerate(jobs)))


def spread(seconds):
    p99 = quantiles(seconds, n=100, method="inclusive")[98]
    return f"median {median(seconds):.2f} s, p99 {p99:.2f} s, worst {max(seconds):.2f} s"


def wait_until_applied(stack, receipts):
    """Asks the log a hundred at a time, and seldom: a request for each would be a load of its own."""
    waiting, deadline = [Key(receipt["id"]) for receipt in receipts], time.monotonic() + 7200
    while waiting:
        found = LOG.get_many(waiting[-100:])
        waiting[-100:] = left = [key for key in waiting[-100:] if not found[key].processed]
        assert time.monotonic() < deadline, f"{len(waiting)} messages were not applied"
        time.sleep(2 if left else 0)


def flood(stack, title, jobs):
    started = time.perf_counter()
    sent = paced(jobs)
    acknowledged = time.perf_counter() - started
    wait_until_applied(stack, [receipt for _, _, receipt in sent])
    readable = time.perf_counter() - started
    rates = f"acknowledged at {len(jobs) / acknowledged:.0f}/s, all readable after {readable:.0f} s"
    print(
        f"{title}: {len(jobs)} messages, 100 at once, {rates}\n  receipts: {spread([s for _, s, _ in sent])}",
        flush=True,
    )


def national_storm(stack, partner, codes, continuing):
    keys = dict(
        zip(
            codes,
            (key for _, _, key in paced([lambda c=c: stack.key("county", c) for c in codes], threads=4)),
            strict=True,
        )
    )
    evening = county.ago(minutes=1)
    storms = {code: [text.encode() for text in county.storm(code, evening)] for code in codes}

    def sending(code, number):
        return lambda: county.post(keys[code], storms[code][number])

    flood(stack, "Every county at once", [sending(code, 0) for code in codes])
    flood(
        stack,
        "Messages 2-8",
        [
            sending(code, number)
            for number in range(1, 11)
            for code in codes[:: len(codes) // continuing][:continuing]
        ],
    )
    summary = stack.admin.get("/v1/summary").json()
    assert summary["warnings"]["by_level"] == {"red": continuing} | (
        {"orange": 2 * (len(codes) - continuing)} if continuing < len(codes) else {}
    )
    assert summary["response"] == {name: figure * continuing for name, figure in STORM_TOTALS.items()}
    assert summary["damage"] == {name: figure * continuing for name, figure in STORM_DAMAGE.items()}
    eventually(
        lambda: (partner.count("issued"), partner.count("closed")) == (2 * len(codes), continuing),
        timeout=600,
    )
    print(
        f"  totals exact; the queue has all {2 * len(codes)} warnings issued and {continuing} closed",
        flush=True,
    )
    return keys


def delivery(stack, partner, keys, rate, seconds):
    def sending(code, number):
        def send():
            record = county.warning(
                f"{code}{200 + rate}{number // len(keys) + 1:03d}", county.ago(), rate * 10_000 + number
            )
            return county.post(keys[code], county.message(code, county.ago(), record))

        return send

    codes = list(keys)
    sent = paced([sending(codes[n * 7 % len(codes)], n) for n in range(rate * seconds)], rate)
    eventually(lambda: all(receipt["id"] in partner.heard_at for _, _, receipt in sent), timeout=600)
    wait_until_applied(stack, [receipt for _, _, receipt in sent])
    print(f"{rate} new warnings a second for {seconds} s\n  receipts:    {spread([s for _, s, _ in sent])}")
    print(
        f"  POST to SQS: {spread([partner.heard_at[receipt['id']] - start for start, _, receipt in sent])}",
        flush=True,
    )


def queries(stack, codes):
    def asking(path, **query):
        return lambda: stack.admin.get(path, params=query).raise_for_status()

    mixed = [
        asking(
            f"/v1/{('summary', 'warnings')[n % 2]}",
            region=codes[n * 13 % len(codes)][: (6, 6, 4, 2)[n // 2 % 4]],
        )
        for n in range(1200)
    ]
    print(f"Queries, 20 a second for a minute: {spread([s for _, s, _ in paced(mixed, 20)])}")
    print(f"Queries, 100 at once: {spread([s for _, s, _ in paced(mixed[:100])])}")

    def bulletin(region):
        made = stack.admin.post("/v1/bulletins", json={"region": region}).raise_for_status().json()
        stack.admin.get(f"/v1/bulletins/{made['id']}.pdf").raise_for_status()

    officer = signed_in(stack, make_user(stack, region="000000"))

    def page(path, region):
        return lambda: officer.get(path, params={"region": region}).raise_for_status()

    slow = {"the national map's boundaries": asking("/places/000000.geojson")}
    for whose, region in (("a province's", "43"), ("the nation's", "000000")):
        slow |= {
            f"{whose} flash report, made and downloaded as PDF": lambda region=region: bulletin(region),
            f"{whose} warnings for the map": asking("/feeds/warnings.geojson", region=region),
            f"{whose} monitor page": page("/console", region),
            f"{whose} query of warnings": page("/console/queries", region),
            f"{whose} query of evacuations": page("/console/queries/evacuation", region),
            f"{whose} silent counties": page("/console/silent-counties", region),
            f"{whose} public page": page("/", region),
        }
    for name, job in slow.items():
        first, *later = (seconds for _, seconds, _ in paced([job] * 4, threads=1))
        print(f"{name}: first {first:.2f} s, then {median(later):.2f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--counties", type=int, default=2058)
    parser.add_argument("--continuing", type=int, default=2058)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack:
        os.environ.update(stack.env)
        codes, partner = counties(args.counties), Partner(stack)
        partner.start()
        keys = national_storm(stack, partner, codes, min(args.continuing, len(codes)))
        queries(stack, codes)
        for rate, seconds in ((5, 60), (10, 60), (20, 60)):
            delivery(stack, partner, keys, rate, seconds)
        partner.done = True
        partner.join()


if __name__ == "__main__":
    main()

"""Calls, units and dollars from ingest to SNS, and from those a model of ten times the national peak.

The calls and the CPU time are recorded. Units follow DynamoDB's rules. Everything else is modelled.
"""

import math
import re
import tempfile
import time
from collections import Counter, defaultdict

from tests.bench.reports import counties, typical
from tests.harness import county
from tests.harness.calls import WriteMeter, watching
from tests.harness.lab import STREAMS, Lab, invoke, stream_event
from tests.harness.stack import Stack

COUNTIES = 2058
# us-east-1 list prices, USD a million. A function has 1 GB.
PRICES = {"requests": 3.50, "invocations": 0.20, "seconds": 13.33, "writes": 0.625, "reads": 0.125}
PRICES |= {"PutObject": 5.00, "GetObject": 0.40, "events": 0.50}
# Assumed, not measured: what a call takes on AWS, in seconds.
LATENCY = defaultdict(
    lambda: 0.008, PutObject=0.04, GetObject=0.02, TransactWriteItems=0.06, PublishBatch=0.03
)
# Each mix with the seconds within which every county sends one such report at the national peak.
MIXES = {
    "sample storm (messages 1-8)": (
        60,
        lambda code: [t.encode() for t in county.storm(code, county.ago(minutes=1))],
    ),
    "20 warnings, 50 stations": (300, lambda code: [typical(code, county.ago())]),
}


def record(lab, bodies):
    """For each stage what it used in all, and the write units of each partition key."""
    used, keys, meter = defaultdict(Counter), Counter(), WriteMeter()

    def run(stage, work):
        with watching() as calls:
            started = time.process_time()
            work()
            cpu = time.process_time() - started
        used[stage].update(invocations=1, calls=len(calls), cpu=cpu, requests=stage == "ingest")
        for call in calls:
            keys.update(units := meter.units(call))
            used[stage].update({call.operation: 1, "writes": units.total(), "reads": call.read_units()})
            used[stage].update(
                seconds=LATENCY[call.operation], events=len(call.params.get("PublishBatchRequestEntries", ()))
            )
        used[stage]["seconds"] += cpu
        return calls

    for body in bodies:
        calls = run("ingest", lambda body=body: lab.post(body))
        for stage in STREAMS:
            if found := lab.inserted(stage, calls):
                calls += run(stage, lambda stage=stage, found=found: invoke(stage, stream_event(found)))
    return used, keys


def dollars(used):
    return sum(price * used[name] for name, price in PRICES.items())


def busiest(keys, reports, rate):
    """The units a second of the busiest key, when the province with most counties gets its share."""
    province_share = max(Counter(code[:2] for code in counties()).values()) / COUNTIES
    kinds, spread = Counter(), defaultdict(set)
    for key, units in keys.items():
        kind, _, rest = key.partition("#")
        scope = (
            "shard" if key.startswith("due_pk") else "province" if re.fullmatch(r"\d\d", rest) else "county"
        )
        kinds[kind, scope] += units
        spread[kind, scope].add(rest)

    def share(kind, scope):
        return {"shard": 1 / len(spread[kind, scope]), "province": province_share, "county": 1 / COUNTIES}[
            scope
        ]

    return max(
        (units / reports * rate * share(*name), f"{name[0]} of one {name[1]}")
        for name, units in kinds.items()
    )


def show(title, window, reports, used, keys):
    each = {
        stage: Counter({name: value / reports for name, value in found.items()})
        for stage, found in used.items()
    }
    each["all"] = total = sum(each.values(), Counter())
    print(f"\n{title}: for one report, one stream record to a batch")
    print(f"  {'':<10}{'calls':>7}{'write units':>13}{'read units':>12}{'CPU ms':>8}{'USD a million':>15}")
    for stage, u in each.items():
        units = f"{u['calls']:7.1f}{u['writes']:13.1f}{u['reads']:12.1f}"
        print(f"  {stage:<10}{units}{u['cpu'] * 1000:8.1f}{dollars(u):15.2f}")
    rate = 10 * COUNTIES / window
    units, name = busiest(keys, reports, rate)
    in_table = sum(value for key, value in keys.items() if ": " not in key and not key.startswith("message#"))
    print(f"  Modelled at {rate:.0f} reports/s, ten times every county reporting within {window} s:")
    print(f"    busiest key      {units:7.0f} units/s of 1,000 ({name})")
    print(
        f"    Records table    {in_table / reports * rate:7.0f} units/s of 40,000 (4,000 until it is warmed)"
    )
    running = ", ".join(f"{stage} {math.ceil(each[stage]['seconds'] * rate)}" for stage in used)
    print(f"    running at once  {math.ceil(total['seconds'] * rate):7d} of 1,000 ({running})")
    print(f"    SNS messages     {total['events'] * rate:7.0f} a second")


def main():
    with tempfile.TemporaryDirectory() as folder, Stack(folder) as stack, Lab(stack) as lab:
        record(lab, [typical("430923", county.ago())])  # Loads the handlers.
        for title, (window, bodies_of) in MIXES.items():
            lab.reset()
            bodies = [body for code in counties(20) for body in bodies_of(code)]
            show(title, window, len(bodies), *record(lab, bodies))


if __name__ == "__main__":
    main()

"""Alerts and telemetry, like county reports, end in the state of a run without faults."""

import random

import pytest

from tests.harness.faults import fail_each_call, refusal, run, state
from tests.harness.lab import Lab
from tests.harness.water import csv, hour
from tests.unit.alerts.wire import cap, geocode

pytestmark = pytest.mark.filterwarnings("ignore:No application metrics")

ALERT = cap(area=geocode("410102"))
UPDATE = cap("u", "Update", ["a"], 1, area=geocode("420102"), severity="Extreme")
CANCEL = cap("c", "Cancel", ["u"], 2)
# The Update moves the warning to another province, and the Cancel overtakes the Update that it names.
CHAIN = [(body, "/v1/alerts") for body in (ALERT, CANCEL, UPDATE)]
GAUGE = [
    (csv(("STCD", "STNM", "ADDVCD"), ("41900001", "虚构站", "410102")), "/v1/telemetry/ST_STBPRP_B"),
    (csv(("STCD", "TM", "DRP", "INTV"), ("41900001", hour(1), 31.5, 1)), "/v1/telemetry/ST_PPTN_R"),
]


@pytest.fixture(scope="module")
def lab(stack):
    with Lab(stack, frozen=True) as lab:
        yield lab


def stored(lab, kind):
    return [document for key, document in state(lab).items() if key[0].startswith(f"{kind}#")]


@pytest.mark.parametrize("takes_effect", [False, True], ids=["fails before", "times out after"])
def test_each_kind_of_call_for_an_alert_chain_may_fail(lab, takes_effect):
    failed = fail_each_call(lab, CHAIN, takes_effect, alike_too=False)
    assert {"PutObject", "TransactWriteItems", "PublishBatch"} <= failed
    (only,) = stored(lab, "warning")
    assert only["warning"]["closed_at"] and not stored(lab, "listing")


@pytest.mark.parametrize("takes_effect", [False, True], ids=["fails before", "times out after"])
def test_each_call_for_telemetry_may_fail(lab, takes_effect):
    assert {"TransactWriteItems", "BatchWriteItem"} <= fail_each_call(lab, GAUGE, takes_effect)
    (batch,) = stored(lab, "readings")
    assert [row[5] for row in batch["rows"]] == [31.5]


@pytest.mark.parametrize("seed", range(3))
def test_a_chain_survives_throttling_and_lost_batches_together(lab, seed):
    run(lab, CHAIN)
    expected, rng = stored(lab, "warning"), random.Random(seed)

    def interfere(call, perform):
        if rng.random() < 0.1:
            raise refusal("ThrottlingException", call)
        return perform()

    run(lab, CHAIN, interfere, lambda keys: [keys] * rng.choice([0, 1, 2]))
    assert stored(lab, "warning") == expected and not stored(lab, "listing")

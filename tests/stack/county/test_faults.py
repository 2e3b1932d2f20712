"""Whatever fails, the sweep brings the hub to the state of a run without faults, and partners hear it all."""

import json
import random
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from shanhong import clock
from shanhong.services.project import project
from shanhong.services.summaries import summary
from shanhong.store import messages
from tests.harness import county
from tests.harness.calls import watching
from tests.harness.county import ago
from tests.harness.faults import fail_each_call, refusal, run, state
from tests.harness.lab import OUTPUT, Lab, invoke, stream_event
from tests.harness.stack import clean_environment

pytestmark = pytest.mark.filterwarnings("ignore:No application metrics")

STORM = [text.encode() for text in county.storm("150121", ago(minutes=1))]
# Between them these make every kind of call: warnings, alarms and readings; a closing; damage with mentions.
SHORT = [STORM[0], STORM[10], STORM[8]]


@pytest.fixture(scope="module")
def shared_lab(stack):
    with Lab(stack) as lab:
        yield lab


@pytest.fixture
def lab(shared_lab):
    shared_lab.reset()
    return shared_lab


@pytest.mark.parametrize("takes_effect", [False, True], ids=["fails before", "times out after"])
def test_each_call_of_the_pipeline_may_fail(lab, takes_effect):
    failed = fail_each_call(lab, SHORT, takes_effect)
    assert {"PutObject", "UpdateItem", "TransactWriteItems", "PublishBatch"} <= failed
    assert takes_effect or {"GetObject", "BatchGetItem", "Query"} <= failed


@pytest.fixture(scope="module")
def whole_storm(shared_lab):
    run(shared_lab, STORM)
    return state(shared_lab)


@pytest.mark.parametrize("seed", range(2))
def test_a_fifth_of_all_calls_may_be_throttled(lab, whole_storm, seed):
    rng = random.Random(seed)

    def interfere(call, perform):
        if rng.random() < 0.2:
            raise refusal("ThrottlingException", call)
        return perform()

    run(lab, STORM, interfere)
    assert state(lab) == whole_storm


@pytest.mark.parametrize("seed", range(3))
def test_stream_batches_may_be_repeated_reordered_and_dropped(lab, whole_storm, seed):
    rng = random.Random(seed)

    def batches(keys):
        return [rng.sample(keys * 2, len(keys) * 2)] * rng.choice([0, 0, 1, 2])

    run(lab, rng.sample(STORM, len(STORM)), batches=batches)
    assert state(lab) == whole_storm


def test_sns_may_refuse_part_of_a_batch(lab, whole_storm):
    def interfere(call, perform):
        if call.operation != "PublishBatch":
            return perform()
        first, *rest = call.params["PublishBatchRequestEntries"]
        result = perform(call.params | {"PublishBatchRequestEntries": rest}) if rest else {"Successful": []}
        return result | {"Failed": [{"Id": first["Id"], "Code": "InternalError", "SenderFault": False}]}

    run(lab, STORM, interfere)
    assert state(lab) == whole_storm


def test_all_of_a_countys_messages_may_be_applied_at_once(lab, whole_storm):
    logged = [messages.get(json.loads(lab.post(body)["body"])["id"]) for body in STORM]
    with watching() as calls:
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda message: project(message, clock.now()), logged))
        lab.drain(calls)
    assert state(lab) == whole_storm


def test_a_record_that_cannot_be_applied_blocks_no_other_and_stays_on_show(lab, stack):
    with watching() as calls:
        ids = [json.loads(lab.post(body)["body"])["id"] for body in SHORT]
    stack.aws("s3").delete_object(Bucket=lab.name, Key=f"messages/{ids[0]}")
    keys = lab.inserted("project", calls)
    with watching() as calls:
        answer = invoke("project", stream_event([keys[0], {"nonsense": {}}, *keys[1:]]))
        lab.drain(calls)
    assert answer == {"batchItemFailures": [{"itemIdentifier": "1"}, {"itemIdentifier": "2"}]}
    assert [messages.get(each).processed for each in ids] == [False, True, True]
    lab.wait(minutes=10)
    assert invoke("sweep", {})["failures"] == 1
    assert json.loads(OUTPUT.getvalue().splitlines()[-1])["OldestUnprocessed"][0] >= 600


def test_a_closing_leaves_the_totals_although_the_rest_of_its_message_fails(lab):
    run(lab, [STORM[0]])
    closing = STORM[0].replace("已外部告警".encode(), "关闭预警".encode())
    with watching() as calls, mock.patch("shanhong.services.readings.record", side_effect=RuntimeError):
        message_id = json.loads(lab.post(closing)["body"])["id"]
        lab.drain(calls)
    assert not messages.get(message_id).processed
    assert summary("150000000000000", clock.now()).active == 1


@pytest.mark.parametrize("warnings", [1, 200])
def test_ingest_makes_one_s3_write_and_one_dynamodb_write(lab, warnings):
    records = [county.warning(f"150121101{n + 1:03d}", ago(), n) for n in range(warnings)]
    body = county.message("150121", ago(), *records)
    for sent, status in ((body, "accepted"), (body, "duplicate"), (body[:-9], "rejected")):
        with watching() as calls:
            assert json.loads(lab.post(sent)["body"])["status"] == status
        assert Counter(call.operation for call in calls) == {"PutObject": 1, "UpdateItem": 1}


def test_ingest_accepts_a_report_without_importing_the_heavy_libraries(stack):
    key = stack.key("county", "150122")
    script = f"""
import sys
from functions.ingest.handler import handler
from tests.harness.faults import fail_each_call, refusal, run, state
from tests.harness.lab import CONTEXT, gateway_event
body = {county.message("150122", ago(), county.warning("150122", ago()))!r}
print(handler(gateway_event("POST", "/v1/reports", body, {key.token!r}), CONTEXT)["statusCode"], *sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], env=clean_environment(**stack.env), capture_output=True, text=True
    )
    status, *modules = done.stdout.splitlines()[-1].split()
    assert status == "200"
    assert not {"fastapi", "starlette", "pydantic", "xmlschema", "jinja2", "numpy", "shapely"} & set(modules)

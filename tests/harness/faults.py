"""Send messages through a `Lab` while AWS calls fail, let the sweep repair, and look at what is stored."""

import itertools
import re

from botocore.exceptions import ClientError, ReadTimeoutError

from shanhong.store import messages
from tests.harness.calls import watching
from tests.harness.lab import invoke

_KIND = re.compile(r"'([a-z-]+)[#/][0-9a-f]")


def run(lab, bodies, interfere=None, batches=lambda keys: [keys]):
    """Send as a county does, again after a 5xx. Returns the calls made before the sweep.

    A body that is no county report comes with its path, as a pair.
    """
    lab.reset()
    heard_before = len(lab.queue.messages())
    with watching(interfere) as calls:
        for body in bodies:
            sent = body if isinstance(body, tuple) else (body,)
            statuses = (lab.post(*sent)["statusCode"] for _ in range(50))
            assert next(status for status in statuses if status != 503) == 200
            lab.drain(calls, batches)
    with watching() as repairs:
        for _ in range(3):
            if not unfinished(lab):
                break
            lab.wait(minutes=1)
            invoke("sweep", {})
            lab.drain(repairs)
    assert not unfinished(lab)
    assert_all_announced(lab, lab.queue.messages()[heard_before:])
    return calls


def unfinished(lab):
    waiting = [key for key in lab.documents() if key[0].startswith(("event#", "recount#"))]
    return waiting or [key for key in lab.documents("MESSAGES") if not messages.from_stream(*key).processed]


def assert_all_announced(lab, events):
    stored = [document for key, document in lab.documents().items() if key[0].startswith("warning#")]
    assert bool(stored) == bool(events)
    for document in stored:
        own = {
            event["sequence"]: event
            for event in events
            if event["warning"]["id"] == document["warning"]["id"]
        }
        assert sorted(own) == list(range(1, document["heard"]["sequence"] + 1))
        last = own[len(own)]
        assert last["warning"]["level"] == document["warning"]["level"]
        assert (last["event"] == "closed") == bool(document["warning"]["closed_at"])
    assert len({event["event_id"] for event in events}) == sum(each["heard"]["sequence"] for each in stored)


def state(lab):
    """Every stored document. What partners have heard, and when, follows the faults, and is checked apart."""
    documents = lab.documents()
    # A station whose readings came before its registration keeps the empty file that they made.
    placeholders = {(pk, f"{sk}#heard") for pk, sk in documents}
    return {
        key: document | {"heard": None} if key[0].startswith("warning#") else document
        for key, document in documents.items()
        if not (key[0].startswith(("passage#", "pulse#")) or key in placeholders or _counts_nothing(document))
    }


def _counts_nothing(document):
    """A county that a warning has left keeps an empty tally; one that it never reached in time has none."""
    if not isinstance(document, dict) or not document.keys() & {"tally", "provinces"}:
        return False
    tallies = [document["tally"]] if "tally" in document else document["provinces"].values()
    return not any(any(tally.values()) for tally in tallies)


def refusal(code, call):
    return ClientError(
        {"Error": {"Code": code, "Message": "injected"}, "ResponseMetadata": {}}, call.operation
    )


def fail_each_call(lab, bodies, takes_effect, alike_too=True):
    """One run for each call, which must end as the run without faults did. Returns the operations failed.

    Without `alike_too`, only the last of the calls that do one thing to one kind of item is failed.
    """
    calls, expected, failed = run(lab, bodies), state(lab), set()
    last = {(call.operation, frozenset(_KIND.findall(repr(call.params)))): n for n, call in enumerate(calls)}
    for doomed, planned in enumerate(calls):
        if not (alike_too or doomed in last.values()):
            continue
        # A read that times out after it was served is, to its caller, one that failed before.
        if takes_effect and not (planned.is_write or planned.operation in ("PutObject", "PublishBatch")):
            continue
        counter = itertools.count()

        def interfere(call, perform, doomed=doomed, counter=counter):
            if next(counter) != doomed:
                return perform()
            failed.add(call.operation)
            if takes_effect:
                perform()
                raise ReadTimeoutError(endpoint_url="injected")
            raise refusal("InternalServerError", call)

        run(lab, bodies, interfere)
        found = state(lab)
        differing = {
            key: (each, expected.get(key)) for key, each in found.items() if each != expected.get(key)
        }
        assert found == expected, (
            f"call {doomed}, {planned.operation}: {differing or expected.keys() - found}"
        )
    return failed

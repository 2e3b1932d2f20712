"""The template's own handlers in this process, on copies of its tables that trigger nothing.

The test plays Lambda's part, so it decides which stream batches arrive, when, and how often.
"""

import base64
import contextlib
import importlib
import io
import json
import os
import uuid
import zlib
from datetime import timedelta
from types import SimpleNamespace
from unittest import mock

from shanhong import clock

STREAMS = {"project": "message#", "announce": "event#", "aggregate": "recount#"}
OUTPUT = io.StringIO()
CONTEXT = SimpleNamespace(
    function_name="lab",
    memory_limit_in_mb=1024,
    invoked_function_arn="arn:aws:lambda:us-east-1:000000000000:function:lab",
    aws_request_id="lab",
    get_remaining_time_in_millis=lambda: 120_000,
)


def gateway_event(method, path, body=b"", token=None, query=None, **headers):
    headers = {"Accept": "application/json", "Host": "127.0.0.1"} | headers
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    return {
        "resource": path,
        "path": path,
        "httpMethod": method,
        "headers": headers,
        "multiValueHeaders": {name: [value] for name, value in headers.items()},
        "queryStringParameters": query,
        "multiValueQueryStringParameters": query and {name: [value] for name, value in query.items()},
        "requestContext": {"path": path, "stage": "live", "identity": {"sourceIp": "127.0.0.1"}},
        "body": base64.b64encode(body).decode(),
        "isBase64Encoded": True,
    }


def stream_event(keys):
    records = [
        {
            "eventName": "INSERT",
            "eventSource": "aws:dynamodb",
            "dynamodb": {"Keys": key, "SequenceNumber": str(n)},
        }
        for n, key in enumerate(keys, 1)
    ]
    return {"Records": records}


def invoke(function, event):
    """Call a function's handler in this process. What it logs goes to `OUTPUT`."""
    with contextlib.redirect_stdout(OUTPUT):
        return importlib.import_module(f"functions.{function}.handler").handler(event, CONTEXT)


class Lab(contextlib.ExitStack):
    """With `frozen`, the clock moves only by `wait`, so that two runs store the same times."""

    def __init__(self, stack, frozen=False):
        super().__init__()
        self._frozen_at = clock.now() if frozen else None
        self.stack = stack
        self.name = f"lab-{uuid.uuid4().hex[:8]}"
        self.tables = {kind: f"{self.name}-{kind}" for kind in ("MESSAGES", "RECORDS")}
        self._streamed = set()
        self._ahead = timedelta(0)

    def __enter__(self):
        super().__enter__()
        sns = self.stack.aws("sns")
        topic = sns.create_topic(Name=self.name)["TopicArn"]
        self.queue = self.stack.queue()
        self.stack.aws("sqs").set_queue_attributes(QueueUrl=self.queue.url, Attributes={"Policy": ""})
        sns.subscribe(
            TopicArn=topic, Protocol="sqs", Endpoint=self.queue.arn, Attributes={"RawMessageDelivery": "true"}
        )
        self.stack.aws("s3").create_bucket(Bucket=self.name)
        own = {f"SHANHONG_{kind}_TABLE": name for kind, name in self.tables.items()}
        own |= {
            "SHANHONG_TOPIC_ARN": topic,
            "SHANHONG_ARCHIVE_BUCKET": self.name,
            "SHANHONG_FILES_BUCKET": self.name,
        }
        self.enter_context(mock.patch.dict(os.environ, self.stack.env | own))
        real = clock.now
        self.enter_context(mock.patch.object(clock, "now", lambda: (self._frozen_at or real()) + self._ahead))
        self._create()
        self.callback(self._drop)
        return self

    def reset(self):
        self._drop()
        self._create()
        s3 = self.stack.aws("s3")
        if kept := s3.list_objects_v2(Bucket=self.name).get("Contents"):
            s3.delete_objects(Bucket=self.name, Delete={"Objects": [{"Key": each["Key"]} for each in kept]})
        self._streamed.clear()
        self._ahead = timedelta(0)

    def wait(self, **delta):
        self._ahead += timedelta(**delta)

    def post(self, body, path="/v1/reports"):
        event = gateway_event("POST", path, body, self.stack.admin_token)
        if table := path.partition("/v1/telemetry/")[2]:
            event |= {"resource": "/v1/telemetry/{table}", "pathParameters": {"table": table}}
        return invoke("ingest", event)

    def inserted(self, function, calls):
        """Of the writes among `calls`, the keys that the function's stream has not yet delivered."""
        prefix = STREAMS[function]
        written = (
            item for call in calls if call.result is not None for item in call.written() if "body" in item
        )
        keys = dict.fromkeys((item["pk"]["S"], item["sk"]["S"]) for item in written)
        fresh = [key for key in keys if key[0].startswith(prefix) and key not in self._streamed]
        self._streamed.update(fresh)
        return [{"pk": {"S": pk}, "sk": {"S": sk}} for pk, sk in fresh]

    def drain(self, calls, batches=lambda keys: [keys]):
        """Deliver each stream once, in the pipeline's order. A record that fails is dropped."""
        for function in STREAMS:
            if keys := self.inserted(function, calls):
                for batch in batches(keys):
                    invoke(function, stream_event(batch))

    def documents(self, table="RECORDS"):
        pages = self.stack.aws("dynamodb").get_paginator("scan").paginate(TableName=self.tables[table])
        bodies = {
            (item["pk"]["S"], item["sk"]["S"]): item["body"]["B"] for page in pages for item in page["Items"]
        }
        return {
            key: json.loads(zlib.decompress(body) if body[:1] == b"x" else body)
            for key, body in bodies.items()
        }

    def _create(self):
        dynamodb = self.stack.aws("dynamodb")
        for kind, name in self.tables.items():
            deployed = dynamodb.describe_table(TableName=self.stack.env[f"SHANHONG_{kind}_TABLE"])["Table"]
            indexes = [
                {part: index[part] for part in ("IndexName", "KeySchema", "Projection")}
                for index in deployed["GlobalSecondaryIndexes"]
            ]
            shape = {part: deployed[part] for part in ("AttributeDefinitions", "KeySchema")}
            dynamodb.create_table(
                TableName=name, BillingMode="PAY_PER_REQUEST", GlobalSecondaryIndexes=indexes, **shape
            )

    def _drop(self):
        for name in self.tables.values():
            self.stack.aws("dynamodb").delete_table(TableName=name)

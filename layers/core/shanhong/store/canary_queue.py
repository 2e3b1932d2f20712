"""The queue at which the canary listens to the topic, as a partner would."""

import math
import time

from shanhong.store import aws

_LONGEST_POLL = aws.READ_TIMEOUT - 3


def wait_for(queue_url: str, message_id: str, seconds: float) -> bool:
    """Whether an announcement caused by this message arrives in time. Those of earlier runs are dropped."""
    sqs, deadline = aws.client("sqs"), time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        received = sqs.receive_message(
            QueueUrl=queue_url,
            MessageAttributeNames=["correlation_id"],
            WaitTimeSeconds=min(_LONGEST_POLL, math.ceil(left)),
        )
        for message in received.get("Messages", ()):
            sqs.delete_message(QueueUrl=queue_url, ReceiptHandle=message["ReceiptHandle"])
            if (
                message.get("MessageAttributes", {}).get("correlation_id", {}).get("StringValue")
                == message_id
            ):
                return True
    return False

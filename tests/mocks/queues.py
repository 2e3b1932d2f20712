from contextlib import contextmanager


@contextmanager
def closed(stack, queue):
    """A partner's mistake: for a while the queue's policy lets nobody in."""
    sqs = stack.aws("sqs")
    policy = sqs.get_queue_attributes(QueueUrl=queue.url, AttributeNames=["Policy"])["Attributes"]["Policy"]
    sqs.set_queue_attributes(QueueUrl=queue.url, Attributes={"Policy": policy.replace("Allow", "Deny")})
    yield
    sqs.set_queue_attributes(QueueUrl=queue.url, Attributes={"Policy": policy})

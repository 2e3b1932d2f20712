import json
import uuid


class Queue:
    """A partner's SQS queue on the emulator, with the policy that AWS would need too."""

    def __init__(self, stack):
        self._stack = stack
        self._name = f"partner-{uuid.uuid4().hex[:12]}"
        self._received = []
        sqs = stack.aws("sqs")
        sqs.create_queue(QueueName=self._name)
        attributes = sqs.get_queue_attributes(QueueUrl=self.url, AttributeNames=["QueueArn"])
        self.arn = attributes["Attributes"]["QueueArn"]
        allow = {
            "Effect": "Allow",
            "Principal": {"Service": "sns.amazonaws.com"},
            "Action": "sqs:SendMessage",
            "Resource": self.arn,
            "Condition": {"ArnEquals": {"aws:SourceArn": stack.env["SHANHONG_TOPIC_ARN"]}},
        }
        policy = json.dumps({"Version": "2012-10-17", "Statement": [allow]})
        sqs.set_queue_attributes(QueueUrl=self.url, Attributes={"Policy": policy})

    @property
    def url(self):
        return self._stack.aws("sqs").get_queue_url(QueueName=self._name)["QueueUrl"]

    def messages(self):
        """The JSON body of everything delivered so far, oldest first. Does not wait."""
        sqs, url = self._stack.aws("sqs"), self.url
        while batch := sqs.receive_message(QueueUrl=url, MaxNumberOfMessages=10).get("Messages"):
            self._received += [json.loads(message["Body"]) for message in batch]
            done = [{"Id": str(at), "ReceiptHandle": each["ReceiptHandle"]} for at, each in enumerate(batch)]
            sqs.delete_message_batch(QueueUrl=url, Entries=done)
        return list(self._received)

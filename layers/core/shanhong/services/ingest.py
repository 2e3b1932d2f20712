"""Take a submission: one S3 write and one DynamoDB write, whatever the number of its records."""

from dataclasses import replace

from shanhong.domain.messages import Outcome, Receipt, Submission
from shanhong.services.judging import judge
from shanhong.store import messages


def submit(submission: Submission) -> Receipt:
    message = judge(submission)
    # The bytes go first: the log entry starts the projection, which reads them.
    messages.archive(message, submission.body)
    if messages.append(message) or message.receipt.status is Outcome.REJECTED:
        return message.receipt
    return replace(message.receipt, status=Outcome.DUPLICATE)

"""Read a county's submission, and hold it to the sender's region."""

from shanhong.domain.messages import Parsed, Submission
from shanhong.domain.records import CountyReport
from shanhong.formats.county import reader


def read(submission: Submission) -> Parsed[CountyReport]:
    parsed = reader.read(submission.body, submission.received_at)
    submission.sender.require_region(parsed.content.reporter)
    return parsed

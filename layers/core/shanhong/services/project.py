"""Apply a logged message. Doing so twice, or out of order, gives the same result."""

from datetime import datetime

from shanhong import settings
from shanhong.domain.messages import Message, Outcome
from shanhong.services.dialects import DIALECTS
from shanhong.services.projection import Projection
from shanhong.store import messages
from shanhong.store.tallies import RECOUNTS, Recount


def project(message: Message, now: datetime, *, announce: bool = True) -> None:
    """The message counts as processed once its totals are in too, which `aggregate` sees to."""
    if message.receipt.status is Outcome.REJECTED:
        return
    dialect = DIALECTS[message.route]
    parsed = dialect.read(message.submission(messages.raw(message.id)))
    projection = Projection(message, now, settings.current().warning_lifetime, announce)
    try:
        dialect.project(parsed.content, projection)
    except Exception:
        # A warning that was closed before the failure must leave the feeds and the totals now.
        if projection.homes:
            RECOUNTS.put(Recount(tuple(sorted(projection.homes)), now))
        raise
    if projection.homes:
        RECOUNTS.put(Recount(tuple(sorted(projection.homes)), now, message.id))
    else:
        messages.mark_processed(message.id)

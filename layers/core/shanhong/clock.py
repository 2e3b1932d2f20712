"""The wall clock, read at the edges (handlers, routes, commands) and passed inward."""

from datetime import datetime

from shanhong.domain.times import BEIJING


def now() -> datetime:
    return datetime.now(BEIJING)

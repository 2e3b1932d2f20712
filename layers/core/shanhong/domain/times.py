"""Time. A time without an offset is Beijing time, whatever the machine's zone."""

from datetime import datetime, timedelta, timezone

BEIJING = timezone(timedelta(hours=8))


def in_beijing(moment: datetime) -> datetime:
    return moment.replace(tzinfo=BEIJING) if moment.tzinfo is None else moment.astimezone(BEIJING)


def iso(moment: datetime) -> str:
    """ISO 8601 in Beijing time, to the second."""
    return in_beijing(moment).isoformat(timespec="seconds")

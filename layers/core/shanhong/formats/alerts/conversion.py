"""One alert in another dialect, with no hub: it keeps its own sender and identifier."""

import re
from collections.abc import Callable, Sequence

from shanhong.domain.alerts.chains import Link, chains
from shanhong.domain.alerts.message import Alert
from shanhong.formats.alerts.building import Rendition
from shanhong.formats.alerts.cap_writer import write_cap
from shanhong.formats.alerts.qxt_writer import write_qxt
from shanhong.formats.alerts.szdb_writer import write_szdb


def _cap(alert: Alert, _earlier: Sequence[Alert]) -> Rendition:
    return Rendition(
        re.sub(r"[^\w.-]|^\.", "_", alert.identifier, flags=re.ASCII)[:200] + ".xml", write_cap(alert)
    )


WRITERS: dict[str, Callable[[Alert, Sequence[Alert]], Rendition]] = {
    "cap": _cap,
    "qxt342": write_qxt,
    "szdb128": write_szdb,
}


def predecessors(alerts: Sequence[Alert]) -> list[list[Alert]]:
    """For each alert, those of the others that come before it in its chain."""
    found: list[list[Alert]] = [[] for _ in alerts]
    for status in {alert.status for alert in alerts}:
        links = [Link.of(alert, str(place)) for place, alert in enumerate(alerts) if alert.status is status]
        for chain in chains(links):
            places = [int(link.digest) for link in chain.links]
            for count, place in enumerate(places):
                found[place] = [alerts[earlier] for earlier in places[:count]]
    return found

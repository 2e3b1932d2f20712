"""What may be said of an alert to someone with no key."""

import re
from dataclasses import replace

from shanhong.domain.alerts.message import Alert, Area, Info, Pair
from shanhong.domain.privacy import without_phones

_PERSONAL = re.compile(
    r"contact|phone|\btel\b|mobile|signer|signed|editor|forecaster|approv|audience|recipient"
    r"|联系|电话|手机|签发|制作|审核|审批|值班|预报员|受众|对象",
    re.IGNORECASE,
)


def for_the_public(alert: Alert) -> Alert:
    """Without phone numbers, audiences, and the names of those who wrote and signed it."""
    return replace(
        alert,
        infos=tuple(map(_info, alert.infos)),
        note=without_phones(alert.note),
        origin="",  # Free text about a desk or a machine, and sometimes its operator.
        addresses="",
        phone="",
        deliveries=(),
    )


def _info(info: Info) -> Info:
    return replace(
        info,
        event=without_phones(info.event),
        title=without_phones(info.title),
        headline=without_phones(info.headline),
        description=without_phones(info.description),
        instruction=without_phones(info.instruction),
        short_texts=tuple(map(without_phones, info.short_texts)),
        issuer=without_phones(info.issuer),
        co_issuers=tuple(map(without_phones, info.co_issuers)),
        parameters=tuple(
            Pair(pair.name, without_phones(pair.value))
            for pair in info.parameters
            if not _PERSONAL.search(pair.name)
        ),
        resources=tuple(
            replace(resource, description=without_phones(resource.description))
            for resource in info.resources
            if not resource.is_approval
        ),
        areas=tuple(map(_area, info.areas)),
        audience="",
        editors=(),
        signer="",
        contact="",
    )


def _area(area: Area) -> Area:
    return replace(area, description=without_phones(area.description))

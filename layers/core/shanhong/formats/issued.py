"""An approved edition as an alert. It names the office, and never the people who wrote or signed it."""

from shanhong import places
from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Info, MessageType, Pair, Reference
from shanhong.domain.issuing import Edition, Hazard, Issuance, Purpose
from shanhong.domain.warnings import Kind

SENDER = "shanhong"

_TYPES = {
    Purpose.ISSUE: MessageType.ALERT,
    Purpose.UPDATE: MessageType.UPDATE,
    Purpose.LIFT: MessageType.CANCEL,
}
_CODES = {Hazard.FLOOD: "11A01", Hazard.DROUGHT: "11A52", Hazard.FLASH_FLOOD: "11A51"}


def identifier(issuance: Issuance, number: int) -> str:
    return f"{issuance.id}-{number}"


def _area_name(regions: tuple[str, ...]) -> str:
    return "、".join(dict.fromkeys(places.full_name(code) for code in regions))


def alert(issuance: Issuance, edition: Edition) -> Alert:
    draft, earlier = edition.draft, issuance.editions[: edition.number - 1]
    return Alert(
        identifier=identifier(issuance, edition.number),
        sender=SENDER,
        sent=edition.sent,
        type=_TYPES[draft.purpose],
        # The first and the previous: a reader that missed one still finds the chain.
        references=tuple(
            Reference(SENDER, identifier(issuance, each.number), each.sent)
            for each in (*earlier[:1], *earlier[1:][-1:])
        ),
        infos=() if draft.purpose is Purpose.LIFT else (_info(issuance, edition),),
        note=draft.reason,
    )


def _info(issuance: Issuance, edition: Edition) -> Info:
    hazard, wording = issuance.hazard, edition.draft.wording
    return Info(
        event=hazard.chinese,
        level=wording.level,
        kind=Kind.FLASH_FLOOD if hazard is Hazard.FLASH_FLOOD else Kind.HYDROLOGY,
        title=hazard.signal(wording.level),
        headline=wording.headline,
        description=wording.description,
        instruction=wording.instruction,
        event_codes=(Pair(hazards.NATIONAL_SCHEME, _CODES[hazard]),),
        effective=edition.sent,
        expires=edition.expires_at,
        issuer=wording.issuer,
        areas=(Area(_area_name(wording.regions), wording.regions),),
    )

"""Which messages form one warning, and which of them has the last word.

Everything here is a function of the set of links, so neither the order of arrival nor a
repeat can change the outcome. Links are filed by source and status (`key_of`): that is what
keeps another source's Cancel, or a Test Cancel, away from a real warning.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from shanhong.domain.alerts.message import Alert, MessageType, Reference
from shanhong.domain.regions import NATION
from shanhong.domain.warnings import Level, Status

CLOCK_SLACK = timedelta(hours=1)
# A wrong time zone is less than this. More is a wrong date, which would put the expiry off as far.
_WRONG_DATE = timedelta(days=1)

Name = tuple[str, str]
"""Sender and identifier: all that a reference is matched on."""


def key_of(source: str, status: Status, name: Name) -> str:
    """Where a message is filed, and the id of the warning that it begins."""
    return hashlib.sha256("\0".join((source, status, *name)).encode()).hexdigest()[:24]


def name_of(message: "Alert | Reference | Link") -> Name:
    return message.sender.casefold(), message.identifier


@dataclass(frozen=True)
class Link:
    """What a chain needs to know of a message. The whole of it is kept under `digest`."""

    sender: str
    identifier: str
    sent: datetime
    type: MessageType
    digest: str
    references: tuple[Reference, ...] = ()
    lifts: bool = False
    public: bool = True
    level: Level = Level.UNKNOWN
    headline: str = ""
    summary: str = ""
    ends_at: datetime | None = None
    message_id: str = ""
    within: str = NATION
    """The region of the key that sent it."""
    received_at: datetime | None = None

    @classmethod
    def of(
        cls,
        alert: Alert,
        digest: str,
        message_id: str = "",
        within: str = NATION,
        received_at: datetime | None = None,
    ) -> "Link":
        lead = alert.lead
        return cls(
            sender=alert.sender,
            identifier=alert.identifier,
            sent=alert.sent,
            type=alert.type,
            digest=digest,
            references=alert.references,
            lifts=alert.lifts,
            public=alert.public,
            level=lead.level if lead else Level.UNKNOWN,
            headline=((lead.headline or lead.event) if lead else alert.note)[:200],
            summary=lead.description[:300] if lead else "",
            ends_at=alert.ends_at,
            message_id=message_id,
            within=within,
            received_at=received_at,
        )

    @property
    def written_by(self) -> datetime:
        """Whatever it says, a message was written before it arrived."""
        return min(self.sent, self.received_at or self.sent)

    @property
    def misdated(self) -> bool:
        return self.sent - self.written_by > CLOCK_SLACK

    @property
    def at(self) -> datetime:
        """The time that is shown for it, and that an assumed expiry counts from."""
        return self.written_by if self.sent - self.written_by > _WRONG_DATE else self.sent

    @property
    def cancels(self) -> bool:
        return self.type is MessageType.CANCEL

    @property
    def cites(self) -> tuple[Name, ...]:
        """The messages it replaces. An Alert replaces none, and some issuers cite themselves."""
        if self.type is MessageType.ALERT:
            return ()
        return tuple(n for n in map(name_of, self.references) if n != name_of(self))


@dataclass(frozen=True)
class Chain:
    root: Name
    """The first message, whether or not it has arrived. The warning's id comes from it."""
    names: frozenset[Name]
    links: tuple[Link, ...]
    """Oldest first; at least one is an Alert or an Update."""

    @property
    def current(self) -> Link:
        """The message whose wording stands."""
        return next(link for link in reversed(self.links) if not link.cancels)

    @property
    def last(self) -> Link:
        return self.links[-1]

    def while_public(self) -> "Chain | None":
        """As it stood before an Update made it internal; None if that has not happened."""
        worded = [place for place, link in enumerate(self.links) if not link.cancels]
        public = [place for place in worded if self.links[place].public]
        if not public or self.current.public:
            return None
        return replace(self, links=self.links[: worded[worded.index(public[-1]) + 1]])

    def restates(self, link: Link) -> bool:
        """Whether an earlier message, with other content, had this link's identifier."""
        earlier = self.links[: self.links.index(link)]
        return any(name_of(other) == name_of(link) for other in earlier)


def chains(links: Iterable[Link]) -> list[Chain]:
    """Sort links into warnings.

    Updates join messages together. A Cancel does not: it ends each chain that it names, and one
    that names nothing known yet makes no warning.
    """
    unique = {link.digest: link for link in links if link.type not in _REPLIES}
    everything = list(unique.values())
    ordered = sorted(everything, key=lambda link: (_ranked_at(link, everything), _precedence(link)))
    by_name: dict[Name, list[Link]] = defaultdict(list)
    for link in ordered:
        by_name[name_of(link)].append(link)
    ordered = list(_cited_first(ordered, by_name))
    found = []
    for names in _groups(ordered, by_name):
        members = _members(names, ordered)
        found.append(Chain(_root(names, members), frozenset(names), members))
    return sorted(found, key=lambda chain: chain.root)


_REPLIES = (MessageType.ACK, MessageType.ERROR)


def _ranked_at(link: Link, links: list[Link]) -> datetime:
    """When it was sent, unless that lies in the future and another message shows it up.

    A clock that is wrong all along still gives the right order, so the date alone demotes nothing.
    An ending is never demoted: that could bring a cancelled warning back.
    """
    if link.lifts or link.sent == link.written_by:
        return link.sent
    rivals = [other.written_by for other in links if _overrules(other, link)]
    return min(link.written_by, *rivals) - timedelta.resolution if rivals else link.sent


def _overrules(other: Link, ahead: Link) -> bool:
    if other.sent >= ahead.sent or name_of(other) in ahead.cites:
        return False
    later, sounder = other.written_by > ahead.written_by, ahead.misdated and not other.misdated
    return (later or sounder) if other.lifts else (later and sounder)


def _precedence(link: Link) -> tuple[datetime, bool, bool, int, datetime, bool, str]:
    """Later wins. On a tie: the end, an Update, the higher level, the later end, the unpublished."""
    update = link.type is MessageType.UPDATE
    ends = link.ends_at or link.sent
    return link.sent, link.lifts, update, link.level.rank, ends, not link.public, link.digest


def _cited_first(ordered: list[Link], by_name: dict[Name, list[Link]]) -> Iterator[Link]:
    """By time, except that a message follows those it cites, even if the sender's clock slipped."""
    entered: set[str] = set()
    places = {link.digest: place for place, link in enumerate(ordered)}
    pending = [(link, False) for link in reversed(ordered)]
    while pending:
        link, ready = pending.pop()
        if ready:
            yield link
        elif link.digest not in entered:
            entered.add(link.digest)
            pending.append((link, True))
            cited = [other for name in link.cites for other in by_name.get(name, ())]
            pending += [(other, False) for other in sorted(cited, key=lambda each: -places[each.digest])]


def _groups(links: list[Link], by_name: dict[Name, list[Link]]) -> list[set[Name]]:
    """The names that Updates tie together. An Update that cites a Cancel resumes what it ended."""
    groups: list[set[Name]] = []
    for link in links:
        if link.cancels:
            continue
        group = {name_of(link)}
        pending = list(link.cites)
        while pending:
            name = pending.pop()
            if name not in group:
                group.add(name)
                pending += [n for s in by_name.get(name, ()) if s.cancels for n in s.cites]
        joined = group.union(*(other for other in groups if other & group))
        groups = [other for other in groups if not other & group] + [joined]
    return groups


def _members(names: set[Name], ordered: list[Link]) -> tuple[Link, ...]:
    return tuple(
        link
        for link in ordered
        if name_of(link) in names or (link.cancels and not names.isdisjoint(link.cites))
    )


def _root(names: set[Name], links: tuple[Link, ...]) -> Name:
    """The earliest message that cites no other; failing that, the earliest one cited."""
    for link in links:
        if not link.cancels and not link.cites:
            return name_of(link)
    arrived = {name_of(link) for link in links}
    awaited = [
        (reference.sent or link.sent, place, name_of(reference))
        for link in links
        for place, reference in enumerate(link.references)
        if name_of(reference) in names and name_of(reference) not in arrived
    ]
    return min(awaited)[2] if awaited else min(names)

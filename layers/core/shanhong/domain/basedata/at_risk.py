"""Who is in the way of a warning, who answers for them, and where they can go."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from shanhong.domain import regions
from shanhong.domain.basedata.editions import Values, local_code
from shanhong.domain.tables import Value

Rows = Callable[[str], Sequence[Values]]  # one county's rows of a table


@dataclass(frozen=True, slots=True)
class Exposure:
    """Sums over danger areas. None is unknown, and `uncounted` areas gave no population."""

    danger_areas: int = 0
    people: int | None = None
    households: int | None = None
    houses: int | None = None
    uncounted: int = 0

    @classmethod
    def of(cls, areas: Sequence[Values]) -> "Exposure":
        people, households, houses = (
            _total(area[column] for area in areas) for column in ("POPULATION", "HOUSEHOLD", "HOUSE")
        )
        return cls(len(areas), people, households, houses, sum(area["POPULATION"] is None for area in areas))

    def __add__(self, other: "Exposure") -> "Exposure":
        return Exposure(
            self.danger_areas + other.danger_areas,
            _total((self.people, other.people)),
            _total((self.households, other.households)),
            _total((self.houses, other.houses)),
            self.uncounted + other.uncounted,
        )


@dataclass(frozen=True, slots=True)
class Contact:
    name: str
    position: str
    unit: str
    region: str
    mobile: str
    phone: str
    groups: tuple[str, ...] = ()


def _total(figures: Iterable[Value]) -> int | None:
    known = [figure for figure in figures if isinstance(figure, int)]
    return sum(known) if known else None


def located(rows: Iterable[Values], areas: Sequence[str]) -> list[Values]:
    """Rows inside the areas. A hamlet's warning also gets its village's: counties record down to villages."""
    inside = tuple(regions.prefix(area) for area in areas)
    villages = {area[:12].ljust(15, "0") for area in areas if len(regions.prefix(area)) == 15}
    return [row for row in rows if str(row["ADCD"]).startswith(inside) or row["ADCD"] in villages]


def distance(region: str, areas: Sequence[str]) -> int | None:
    """Levels between a division and the nearest area in its line, one above before one below."""
    depth = len(regions.prefix(region))
    gaps = (depth - len(regions.prefix(area)) for area in areas if regions.overlaps(area, region))
    return min((2 * abs(gap) + (gap > 0) for gap in gaps), default=None)


def contacts(rows: Rows, areas: Sequence[str]) -> list[Contact]:
    """The people of the units and groups that answer for the areas, nearest first, each unit's desk last."""
    units = {local_code(unit["DEPTCD"]): unit for unit in rows("Dept_B")}
    memberships = _memberships(rows, areas)
    found = []
    for person in rows("Person_B"):
        unit = units.get(local_code(person["DEPTCD"]), {})
        groups = memberships.get(local_code(person["PERSONCD"]), {})
        own = str(unit.get("ADCD", ""))
        # A county cadre assigned to the village's group is as near as the village's own people.
        served = [*groups.values(), *([own] if own else [])]
        gaps = [gap for region in served if (gap := distance(region, areas)) is not None]
        if gaps:
            name, position, mobile, phone = _texts(person, "NAME", "POSITION", "MBLPHN", "TLPHN")
            unit_name = str(unit.get("DEPTNM", ""))
            found.append(
                (min(gaps), Contact(name, position, unit_name, own or served[0], mobile, phone, (*groups,)))
            )
    listed = {(contact.name, contact.unit) for _, contact in found}
    for unit in units.values():
        if unit["OFFICETEL"] and (gap := distance(str(unit["ADCD"]), areas)) is not None:
            leader, unit_name, region, phone = _texts(unit, "LEADER", "DEPTNM", "ADCD", "OFFICETEL")
            name = "" if (leader, unit_name) in listed else leader
            found.append((gap, Contact(name, "值班电话", unit_name, region, "", phone)))
    return [contact for _, contact in sorted(found, key=lambda pair: pair[0])]


def _memberships(rows: Rows, areas: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each person, the groups that serve the areas (tables 15 and 23), with the division served."""
    groups = {local_code(group["GPCD"]): group for group in rows("Group_B")}
    serving: dict[str, tuple[int, str]] = {}
    for link in (*groups.values(), *rows("Warn_Dept_B")):
        code, region = local_code(link["GPCD"]), str(link["ADCD"])
        if code in groups and (gap := distance(region, areas)) is not None:
            serving[code] = min(serving.get(code, (gap, region)), (gap, region))
    members: dict[str, dict[str, str]] = defaultdict(dict)
    for member in rows("Person_Group_B"):
        if (code := local_code(member["GPCD"])) in serving:
            members[local_code(member["PERSONCD"])][str(groups[code]["GPNM"])] = serving[code][1]
    return members


def _texts(row: Values, *columns: str) -> list[str]:
    return [str(row[column] or "") for column in columns]

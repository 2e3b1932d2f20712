"""For one warning: the people and houses in its danger areas, who answers for them, plans and routes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, partial

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.basedata import at_risk
from shanhong.domain.basedata.assets import Asset
from shanhong.domain.basedata.at_risk import Contact, Exposure, Rows
from shanhong.domain.basedata.editions import Values
from shanhong.domain.basedata.imports import Catalogue
from shanhong.domain.basedata.layers import GEOMETRY
from shanhong.domain.warnings import HazardWarning
from shanhong.services.basedata import assets, rows
from shanhong.services.basedata.enclosures import file_name

# Past this, a warning is a regional signal: it gets totals, and each county's detail is asked for by region.
DETAILED_COUNTIES = 3
MAP_LAYERS = ("dangerarea", "securityarea", "evacuateroad")

_MOST_LISTED = 300
_MAP_BYTES = 2_000_000


@dataclass(frozen=True, slots=True)
class Plan:
    title: str
    region: str
    abstract: str = ""
    address: str = ""  # as table 17 gives it
    document: Asset | None = None


@dataclass(frozen=True, slots=True)
class CountyShare:
    county: str
    exposure: Exposure
    as_of: datetime | None


@dataclass
class AtRisk:
    areas: list[str]
    counties: list[CountyShare] = field(default_factory=list)
    detailed: bool = True
    truncated: bool = False
    danger_areas: list[Values] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    features: list[tuple[str, Values]] = field(default_factory=list)  # with their layer
    names: dict[str, str] = field(default_factory=dict)

    @property
    def exposure(self) -> Exposure:
        return sum((share.exposure for share in self.counties), Exposure())


def assess(warning: HazardWarning, principal: Principal, region: str | None = None) -> AtRisk:
    """The part of the warning inside the reader's own region: a neighbour's grant does not reach contacts."""
    within = region or principal.region
    principal.require_region(within)
    # Of two divisions in one line, the larger code is the smaller division.
    clipped = {max(area, within) for area in warning.regions if regions.overlaps(area, within)}
    areas = sorted(area for area in clipped if clipped.isdisjoint(regions.ancestors(area)))
    if not areas and warning.regions and region is None:
        principal.require_region(warning.extent)
    found = AtRisk(areas)
    catalogues = _catalogues(areas)
    counted = [pair for pair in catalogues if pair[0].workbook_at is not None]
    found.detailed = len(counted) <= DETAILED_COUNTIES
    for catalogue, own in catalogues if len(catalogues) <= DETAILED_COUNTIES else counted:
        read = cache(partial(rows.rows_of, catalogue))
        if catalogue.workbook_at is not None:
            whole = own == [catalogue.county]
            exposure = (
                catalogue.exposure if whole else Exposure.of(_located(read("DA_Info_B"), own, principal))
            )
            found.counties.append(CountyShare(catalogue.county, exposure, catalogue.workbook_at))
        if found.detailed:
            _add_detail(found, catalogue, read, own, principal)
    _trim(found)
    return found


def _catalogues(areas: list[str]) -> list[tuple[Catalogue, list[str]]]:
    """Each county with its part of the areas. One that has sent no workbook may have sent routes or plans."""
    named = {regions.county_of(area) for area in areas if regions.is_county_or_below(area)}
    delivered = rows.catalogues(regions.common_ancestor(areas)) if areas else ()
    known = {county: Catalogue(county) for county in named} | {entry.county: entry for entry in delivered}
    return [
        (known[county], own)
        for county in sorted(known)
        if (own := [max(area, county) for area in areas if regions.overlaps(area, county)])
    ]


def _located(found: Sequence[Values], areas: list[str], principal: Principal) -> list[Values]:
    return [row for row in at_risk.located(found, areas) if principal.covers(str(row["ADCD"]))]


def _add_detail(
    found: AtRisk, catalogue: Catalogue, read: Rows, areas: list[str], principal: Principal
) -> None:
    found.names |= {str(row["ADCD"]): str(row["ADNM"]) for row in read("AD_CD_B")}
    found.danger_areas += _located(read("DA_Info_B"), areas, principal)
    found.contacts += [
        contact for contact in at_risk.contacts(read, areas) if principal.covers(contact.region)
    ]
    found.plans += [plan for plan in _plans(catalogue.county, read, areas) if principal.covers(plan.region)]
    found.features += [
        (layer, row) for layer in MAP_LAYERS for row in _located(read(layer), areas, principal)
    ]


def _plans(county: str, read: Rows, areas: list[str]) -> list[Plan]:
    """Table 17's plans in force with their documents, and documents that it does not list. Nearest first."""
    documents = list(assets.PLANS.within(county))
    by_name: dict[str, list[Asset]] = defaultdict(list)
    for one in documents:
        by_name[one.filename.casefold()].append(one)
        by_name[one.title].append(one)
    plans, listed = [], set()
    for row in read("AD_Plan_B"):
        title, region, address = str(row["TITLE"]), str(row["ADCD"]), str(row["PLANURL"] or "")
        named = (*by_name[file_name(address)], *by_name[title])
        matches = [one for one in named if regions.contains(one.region, region)]
        # Every village may call its file 预案.doc: the nearest division's is the one meant.
        document = max(matches, key=lambda one: one.region, default=None)
        if document:
            listed.add(document.id)
        if row["STATUS"] != 0:
            plans.append(Plan(title, region, str(row["ABSTRACT"] or ""), address, document))
    plans += [Plan(one.title, one.region, document=one) for one in documents if one.id not in listed]
    ranked = [(gap, plan) for plan in plans if (gap := at_risk.distance(plan.region, areas)) is not None]
    return [plan for _, plan in sorted(ranked, key=lambda pair: pair[0])]


def _trim(found: AtRisk) -> None:
    """Keeps the answer inside one response. The totals are of everything."""
    found.danger_areas.sort(key=lambda row: -int(str(row["POPULATION"] or 0)))
    weight = fitting = 0
    for _, row in found.features:
        weight += len(str(row[GEOMETRY])) + 200
        fitting += weight <= _MAP_BYTES
    lists = (found.danger_areas, found.contacts, found.plans)
    found.truncated = fitting < len(found.features) or any(len(one) > _MOST_LISTED for one in lists)
    del found.features[fitting:]
    for one in lists:
        del one[_MOST_LISTED:]

"""Reading base data: rows under the standard's identifiers, each with its COUNTY."""

import json
from collections.abc import Callable, Iterator

from shanhong.domain import regions
from shanhong.domain.basedata.editions import Holding, Values
from shanhong.domain.basedata.imports import Catalogue
from shanhong.domain.basedata.layers import GEOMETRY, LAYERS
from shanhong.domain.basedata.standard import COUNTY, TABLES
from shanhong.domain.errors import NotFoundError
from shanhong.domain.tables import Table
from shanhong.store import basedata as store
from shanhong.store.paging import Page, from_cursor, take, to_cursor

_COUNTIES_A_PAGE = 60  # each may cost a read from S3
_GEOMETRY_BYTES_A_PAGE = 2_500_000


def table(name: str) -> Table:
    return _named(name, TABLES)


def layer(name: str) -> Table:
    return _named(name, {layer_id: found.table for layer_id, found in LAYERS.items()})


def _named(name: str, tables: dict[str, Table]) -> Table:
    for found in tables.values():
        if name.casefold() in (spelling.casefold() for spelling in (found.id, found.name, *found.aliases)):
            return found
    raise NotFoundError("没有这张表或图层", f"no such table or layer; there are: {', '.join(tables)}")


def extent(table_id: str, region: str) -> str:
    """What a reader must be entitled to. Rows with no division, such as persons, are the whole county's."""
    found = LAYERS[table_id].table if table_id in LAYERS else TABLES[table_id]
    return region if found.column("ADCD") else regions.county_of(region)


def catalogues(region: str) -> Iterator[Catalogue]:
    return store.catalogues(region)


def catalogue_page(region: str, *, limit: int, cursor: str | None = None) -> Page[Catalogue]:
    last = from_cursor(cursor) if cursor else ""
    return take(
        ((entry.county, entry) for entry in store.catalogues(region, last) if entry.county != last), limit
    )


def holding(catalogue: Catalogue, table_id: str) -> Holding:
    part = catalogue.parts.get(table_id)
    return store.read_part(catalogue.county, table_id, part.digest) if part else Holding()


def rows_of(catalogue: Catalogue, table_id: str) -> list[Values]:
    return [values for _, values in _keyed(catalogue, table_id, catalogue.county)]


def rows(table_id: str, region: str) -> Iterator[Values]:
    """A table with no ADCD gives the whole county's rows, also for a township or village."""
    for catalogue in store.catalogues(region):
        yield from (values for _, values in _keyed(catalogue, table_id, region))


def page(
    table_id: str,
    region: str,
    *,
    limit: int,
    cursor: str | None = None,
    where: Callable[[Values], bool] | None = None,
) -> Page[Values]:
    """In order of county and key. Large shapes, or a filter that matches little, can give a short page."""
    start, _, last = from_cursor(cursor).partition("|") if cursor else ("", "", "")
    items: list[Values] = []
    position, weight = "", 0
    having = (catalogue for catalogue in store.catalogues(region, start) if table_id in catalogue.parts)
    for visited, catalogue in enumerate(having):
        if visited == _COUNTIES_A_PAGE:
            return Page(items, to_cursor(f"{catalogue.county}|"))
        for key, values in _keyed(catalogue, table_id, region):
            if (catalogue.county == start and key <= last) or (where and not where(values)):
                continue
            weight += len(str(values.get(GEOMETRY, "")))
            if len(items) == limit or (items and weight > _GEOMETRY_BYTES_A_PAGE):
                return Page(items, to_cursor(position))
            items.append(values)
            position = f"{catalogue.county}|{key}"
    return Page(items)


def matching(text: str) -> Callable[[Values], bool] | None:
    """A filter for rows that hold the text in any column."""
    if not (wanted := text.strip().casefold()):
        return None
    return lambda values: any(
        wanted in str(value).casefold() for value in values.values() if value is not None
    )


def names(county: str) -> dict[str, str]:
    """The names of a county's townships and villages, which no national table has."""
    sources = ("townbound", "governpoint", "AD_CD_B")
    found = (
        row for entry in store.catalogues(county) for source in sources for row in rows_of(entry, source)
    )
    return {str(row["ADCD"]): str(row["ADNM"]) for row in found}


def seats(county: str) -> dict[str, tuple[float, float]]:
    """The longitude and latitude of each division's seat."""
    points = {str(row["ADCD"]): json.loads(str(row[GEOMETRY])) for row in rows("governpoint", county)}
    return {
        code: tuple(point["coordinates"] if point["type"] == "Point" else point["coordinates"][0])
        for code, point in points.items()
    }


def _keyed(catalogue: Catalogue, table_id: str, region: str) -> Iterator[tuple[str, Values]]:
    prefix = regions.prefix(region)
    for key, held in holding(catalogue, table_id).rows.items():
        if str(held.values.get("ADCD", region)).startswith(prefix):
            yield key, held.values | {COUNTY.id: catalogue.county}

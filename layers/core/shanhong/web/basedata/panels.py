"""What the pages' maps draw, and the base-data column of a warning's page."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.basedata.imports import Catalogue
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import COUNTY, TABLES
from shanhong.domain.warnings import HazardWarning
from shanhong.services.basedata import at_risk
from shanhong.web.basedata.shown import Json, feature_json

_NOT_IN_POPUPS = ("GB", "LGTD", "LTTD", "MODITIME")


@dataclass(frozen=True, slots=True)
class WarningPanels:
    found: at_risk.AtRisk
    layers: list[Json]
    map_region: str

    @property
    def spans_counties(self) -> bool:
        return not regions.is_county_or_below(regions.common_ancestor(self.found.areas))


def row_counts(catalogues: Iterable[Catalogue]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for catalogue in catalogues:
        counts.update({name: part.rows for name, part in catalogue.parts.items()})
    return counts


def map_source(name: str, **more: object) -> Json:
    """A layer, or a table with positions, as static/js/basedata/features.js takes it."""
    layer = LAYERS.get(name)
    table = layer.table if layer else TABLES[name]
    return {
        "id": name,
        "name": table.name.removesuffix("表").removesuffix("基本信息"),
        "table": layer is None,
        "family": layer.families[0] if layer else "point",
        "headings": [(one.id, one.heading) for one in table.columns if one.id not in _NOT_IN_POPUPS],
        **more,
    }


def warning_panels(warning: HazardWarning, principal: Principal) -> WarningPanels:
    """For templates/console/basedata/at_risk.html, which expects it under the name `basedata`."""
    found = at_risk.assess(warning, principal)
    layers = [
        map_source(name, features=features)
        for name in at_risk.MAP_LAYERS
        if (features := [feature_json(row) for layer, row in found.features if layer == name])
    ]
    counties = [share.county for share in found.counties] + [str(row[COUNTY.id]) for _, row in found.features]
    return WarningPanels(found, layers, regions.common_ancestor(counties))

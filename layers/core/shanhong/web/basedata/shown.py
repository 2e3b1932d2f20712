"""Base data as JSON."""

import json
from dataclasses import asdict
from datetime import datetime
from typing import Any

from shanhong.domain.basedata.assets import Asset
from shanhong.domain.basedata.editions import Values
from shanhong.domain.basedata.imports import Catalogue, Import
from shanhong.domain.basedata.layers import FAMILY, GEOMETRY
from shanhong.domain.tables import Table
from shanhong.domain.times import iso
from shanhong.services.basedata.at_risk import AtRisk

Json = dict[str, Any]


def _time(moment: datetime | None) -> str | None:
    return iso(moment) if moment else None


def row_json(row: Values) -> Json:
    return {name: iso(value) if isinstance(value, datetime) else value for name, value in row.items()}


def feature_json(row: Values, **more: object) -> Json:
    properties = {name: value for name, value in row.items() if name not in (GEOMETRY, FAMILY)}
    return {"type": "Feature", "geometry": json.loads(str(row[GEOMETRY])), "properties": properties | more}


def table_json(table: Table) -> Json:
    columns = [
        {"id": one.id, "name": one.name, "kind": one.kind, "unit": one.unit or None, "required": one.required}
        for one in table.columns
    ]
    return {"id": table.id, "name": table.name, "key": table.key, "columns": columns}


def catalogue_json(catalogue: Catalogue) -> Json:
    return {
        "county": catalogue.county,
        "workbook_at": _time(catalogue.workbook_at),
        "missing_layers": [layer.id for layer in catalogue.missing_layers],
        **asdict(catalogue.exposure),
        "parts": {
            name: {"rows": part.rows, "imported_at": iso(part.imported_at), "import": part.import_id}
            for name, part in catalogue.parts.items()
        },
    }


def import_json(job: Import, *, findings: bool = True) -> Json:
    return {
        "id": job.id,
        "status": job.status,
        "filename": job.filename,
        "size": job.size,
        "region": job.region,
        "mode": "replace" if job.complete else "merge",
        "source": job.source,
        "uploader": job.uploader,
        "ip": job.ip,
        "received_at": iso(job.received_at),
        "finished_at": _time(job.finished_at),
        "tables": [asdict(outcome) for outcome in job.outcomes],
        **({"findings": [asdict(finding) for finding in job.findings]} if findings else {}),
    }


def _file_json(asset: Asset, url: str) -> Json:
    return {
        "id": asset.id,
        "kind": asset.kind,
        "region": asset.region,
        "title": asset.title,
        "url": f"{url}/{asset.id}/content" if asset.blob else asset.url,
        "filename": asset.filename,
        "content_type": asset.content_type or None,
        "size": asset.size or None,
        "source": asset.source,
        "uploaded_at": iso(asset.uploaded_at),
    }


def plan_json(asset: Asset, base: str) -> Json:
    return _file_json(asset, f"{base}/v1/plans")


def media_json(asset: Asset, base: str) -> Json:
    return _file_json(asset, f"{base}/v1/media") | {
        "description": asset.description,
        "taken_at": iso(asset.at),
        "disaster_at": _time(asset.disaster_at),
        "warning": asset.warning or None,
        "creator": asset.creator,
        "category": asset.category,
        "lon": asset.lon,
        "lat": asset.lat,
    }


def product_json(asset: Asset, base: str) -> Json:
    return _file_json(asset, f"{base}/v1/products") | {
        "description": asset.description,
        "time": iso(asset.at),
        "valid_until": _time(asset.valid_until),
        "bbox": asset.bbox,
    }


def at_risk_json(found: AtRisk, base: str) -> Json:
    return {
        "regions": found.areas,
        "totals": asdict(found.exposure),
        "counties": [
            {"county": share.county, "as_of": _time(share.as_of), **asdict(share.exposure)}
            for share in found.counties
        ],
        "detailed": found.detailed,
        "truncated": found.truncated,
        "danger_areas": [
            row_json(row) | {"ADNM": found.names.get(str(row["ADCD"]))} for row in found.danger_areas
        ],
        "contacts": [asdict(contact) for contact in found.contacts],
        "plans": [
            {
                "title": plan.title,
                "region": plan.region,
                "abstract": plan.abstract,
                "url": plan_json(plan.document, base)["url"] if plan.document else plan.address or None,
            }
            for plan in found.plans
        ],
        "map": {
            "type": "FeatureCollection",
            "features": [feature_json(row, layer=layer) for layer, row in found.features],
        },
    }

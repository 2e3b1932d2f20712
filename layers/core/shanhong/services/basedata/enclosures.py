"""The plans and photos that come with an import, filed where they can be found by place and time."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from typing import cast
from urllib.parse import unquote

from shanhong.domain import regions
from shanhong.domain.basedata.assets import Asset
from shanhong.domain.basedata.editions import Edition, FileName, Values
from shanhong.domain.basedata.imports import Import
from shanhong.domain.tables import CellFinding
from shanhong.formats.basedata.delivery import Enclosure
from shanhong.formats.tables.rows import Findings
from shanhong.services.basedata import assets, rows, uploads
from shanhong.services.basedata.sorting import Sorted
from shanhong.store.collection import Key

PLAN_FILES = "plans"

_MEDIA_TABLE = "MediaInfo_R"
_CODE = re.compile(r"(?<![0-9])(?!20)[1-8][0-9]{5}(?:[0-9]{3}){0,3}(?![0-9])")
_VIDEO = re.compile(r"\b(mov|mp4|avi|flv|wmv|mpe?g|3gp|webm|mkv)\b|视频", re.IGNORECASE)
_AUDIO = re.compile(r"\b(mp3|m4a|wav|amr|aac|ogg)\b|录音", re.IGNORECASE)


def verify(enclosures: list[Enclosure]) -> None:
    """A damaged member fails the import now, before any of it takes effect."""
    for enclosure in enclosures:
        enclosure.read()


def file_name(address: str) -> str:
    """The name at the end of a URL or a Windows path, as tables 17 and 35 give them."""
    return uploads.base_name(unquote(address.partition("?")[0])).casefold()


def file_plans(job: Import, enclosures: list[Enclosure], findings: Findings) -> Counter[str]:
    """A plan belongs to the last division code in its path, as in 430923 县乡村预案/430923101 甲镇.pdf."""
    counts: Counter[str] = Counter()
    edition = FileName.read(job.filename).edition(job.received_at)
    for enclosure in enclosures:
        if enclosure.type.nature != "document":
            continue
        codes = _CODE.findall(enclosure.path)
        region = codes[-1].ljust(15, "0") if codes else job.region
        if regions.contains(job.region, region) and regions.is_county_or_below(region):
            counts[_file_plan(job, enclosure, region, edition)] += 1
            continue
        message = (
            f"请放入“<行政区划代码> 县乡村预案”文件夹，代码须在 {job.region} 之内 / "
            f"Put it in a folder named after a county or lower division inside {job.region}."
        )
        findings.add(CellFinding("error", "outside-region", message, enclosure.path))
        counts["rejected"] += 1
    return counts


def _file_plan(job: Import, enclosure: Enclosure, region: str, edition: Edition) -> str:
    name, content = uploads.base_name(enclosure.path), enclosure.read()
    plan_id = assets.asset_id(region, name)
    held = assets.PLANS.get(Key(plan_id))
    if held and edition.precedes(held.edition or FileName().edition(held.uploaded_at)):
        return "outdated"
    plan = Asset(
        id=plan_id,
        kind="plan",
        region=region,
        at=job.received_at,
        title=_CODE.sub("", name.rpartition(".")[0]).strip(" -_") or name,
        source=job.source,
        uploaded_at=job.received_at,
        filename=name,
        content_type=enclosure.type.content_type,
        size=len(content),
        edition=edition,
    )
    stored = assets.shelve(assets.PLANS, plan, content)
    return "added" if held is None else "unchanged" if held.blob == stored.blob else "updated"


def file_media(job: Import, sheets: list[Sorted], enclosures: list[Enclosure], findings: Findings) -> None:
    """Lists table 35's rows as media. A file in the zip is kept if a row names it; no URL is ever fetched."""
    files = {file_name(one.path): one for one in enclosures if one.type.nature != "document"}
    used = set()
    for county in {
        county for one in sheets if one.sheet.table.id == _MEDIA_TABLE for county in one.deliveries
    }:
        listed = [_from_row(job, values) for values in rows.rows(_MEDIA_TABLE, county)]
        held = {asset.id: asset for asset in assets.MEDIA.within(county) if asset.url}
        for asset in listed:
            before = held.pop(asset.id, None)
            if enclosure := files.get(name := file_name(str(asset.url))):
                used.add(name)
                content = enclosure.read()
                asset = replace(asset, kind=enclosure.type.nature, content_type=enclosure.type.content_type)
                assets.shelve(assets.MEDIA, replace(asset, size=len(content)), content)
            elif (kept := _with_file_of(before, asset)) != before:
                assets.MEDIA.put(kept)
        assets.MEDIA.delete_many(map(Key, held))
    for name in sorted(files.keys() - used):
        message = "多媒体信息表中没有这个文件，未导入 / No row of table 35 names this file; not imported."
        findings.add(CellFinding("note", "unlisted-file", message, files[name].path))


def _with_file_of(before: Asset | None, asset: Asset) -> Asset:
    if before is None or before.url != asset.url:
        return asset
    asset = replace(asset, kind=before.kind, source=before.source, uploaded_at=before.uploaded_at)
    return replace(asset, blob=before.blob, size=before.size, content_type=before.content_type)


def _from_row(job: Import, row: Values) -> Asset:
    hints = f"{row['FORMAT']} {row['MEDURL']}"
    return Asset(
        id=assets.asset_id(row["COUNTY"], row["MEDIAID"]),
        kind="video" if _VIDEO.search(hints) else "audio" if _AUDIO.search(hints) else "photo",
        region=str(row["ADCD"]),
        at=cast(datetime, row["CREATTIME"]),
        disaster_at=cast(datetime, row["HZRDTM"]),
        title=str(row["MEDNAME"]),
        description=str(row["MEDDESC"] or ""),
        creator=str(row["CREATOR"] or ""),
        category=str(row["TYPE"] or ""),
        warning=str(row["WARNID"] or ""),
        lon=cast(float | None, row["LGTD"]),
        lat=cast(float | None, row["LTTD"]),
        url=str(row["MEDURL"]),
        filename=file_name(str(row["MEDURL"])),
        source=job.source,
        uploaded_at=job.received_at,
    )

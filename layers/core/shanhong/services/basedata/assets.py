"""Photos and video, plans, and weather or land products: storing them, and finding them again."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from shanhong.domain import regions
from shanhong.domain.access import Principal, Role
from shanhong.domain.basedata.assets import ABOUT, Asset, ProductKind
from shanhong.domain.errors import ForbiddenError, InvalidError, NotFoundError
from shanhong.domain.warnings import HazardWarning
from shanhong.formats.basedata.filetypes import FileType, identify
from shanhong.services.basedata import uploads
from shanhong.services.basedata.uploads import Content
from shanhong.store import basedata as store
from shanhong.store.blobs import FILES
from shanhong.store.collection import Collection, Key, Page

Shelf = Collection[Asset]
MEDIA, PLANS, PRODUCTS = store.MEDIA, store.PLANS, store.PRODUCTS

_MOST_FOR_A_WARNING = 200


def asset_id(*identity: object) -> str:
    return hashlib.sha256("|".join(map(str, identity)).encode()).hexdigest()[:24]


def save_media(
    content: Content,
    filename: str,
    principal: Principal,
    now: datetime,
    *,
    region: str,
    taken_at: datetime | None = None,
    disaster_at: datetime | None = None,
    title: str = "",
    description: str = "",
    category: str = "",
    warning: str = "",
    lon: float | None = None,
    lat: float | None = None,
    creator: str = "",
) -> Asset:
    """The same file sent again for the same place is one item, with the later details."""
    found, asset = _describe(content, filename, principal, now, region)
    if found.nature not in ("photo", "video", "audio"):
        raise InvalidError(
            "不是可识别的照片、视频或录音（JPEG、PNG、MP4、MOV、M4A 等）",
            "not a photo, video or recording (JPEG, PNG, MP4, MOV, M4A and the like)",
        )
    if (lon is None) != (lat is None):
        raise InvalidError("经度和纬度须同时给出", "give both lon and lat, or neither")
    asset = replace(asset, kind=found.nature, at=taken_at or now, disaster_at=disaster_at, lon=lon, lat=lat)
    asset = replace(asset, title=title or asset.title, description=description, category=category)
    return shelve(MEDIA, replace(asset, warning=warning, creator=creator), content)


def save_plan(
    content: Content, filename: str, principal: Principal, now: datetime, *, region: str, title: str = ""
) -> Asset:
    """A plan with the same division and file name replaces the earlier one."""
    found, asset = _describe(content, filename, principal, now, region)
    if found.nature != "document":
        raise InvalidError(
            "预案应为 doc、docx 或 pdf，并在 filename 中给出文件名",
            "a plan is a doc, docx or pdf file; give its name as `filename`",
        )
    plan = replace(asset, id=asset_id(region, asset.filename), kind="plan", title=title or asset.title)
    return shelve(PLANS, plan, content)


def save_product(
    content: Content,
    filename: str,
    principal: Principal,
    now: datetime,
    *,
    kind: ProductKind,
    region: str,
    at: datetime,
    valid_until: datetime | None = None,
    bbox: tuple[float, float, float, float] | None = None,
    title: str = "",
    description: str = "",
) -> Asset:
    """A source's product of the same kind, region, time and title is replaced: that is a correction."""
    _, asset = _describe(content, filename, principal, now, region)
    if valid_until and valid_until < at:
        raise InvalidError("valid_until 早于 time", "valid_until is before time")
    if kind in (ProductKind.RADAR, ProductKind.SATELLITE) and at > now + timedelta(hours=1):
        raise InvalidError(
            "观测时间晚于当前时间，请检查时区", "an observation cannot be in the future; check the zone"
        )
    title = title or asset.title
    product = replace(
        asset, id=asset_id(principal.name, kind, region, at.timestamp(), title), kind=kind, at=at
    )
    product = replace(product, title=title, description=description, valid_until=valid_until, bbox=bbox)
    return shelve(PRODUCTS, product, content)


def _describe(
    content: Content, filename: str, principal: Principal, now: datetime, region: str
) -> tuple[FileType, Asset]:
    principal.require_region(region)
    uploads.check_size(size := uploads.size_of(content), uploads.MAX_UPLOAD_BYTES)
    name = uploads.base_name(filename)
    found = identify(uploads.head_of(content), name)
    return found, Asset(
        id=asset_id(principal.name, region, uploads.fingerprint(content)),
        kind="",
        region=region,
        at=now,
        title=name.rpartition(".")[0] or name,
        source=principal.name,
        uploaded_at=now,
        filename=name,
        content_type=found.content_type,
        size=size,
    )


def shelve(shelf: Shelf, asset: Asset, content: Content) -> Asset:
    """The bytes go first and under a name of their own, so a listed item always has its file."""
    blob = f"{shelf.kind}/{asset.id}/{asset_id(uploads.fingerprint(content))}"
    uploads.keep(content, blob, asset.content_type)
    shelf.put(stored := replace(asset, blob=blob))
    return stored


def get(shelf: Shelf, wanted: str, principal: Principal) -> Asset:
    if (asset := shelf.get(Key(wanted))) is None:
        raise NotFoundError("没有这个文件", "no such file")
    # A province's radar picture is meant for each of its counties.
    if not (shelf is PRODUCTS and regions.contains(asset.region, principal.region)):
        principal.require_region(asset.region)
    return asset


def remove(shelf: Shelf, wanted: str, principal: Principal) -> Asset:
    asset = get(shelf, wanted, principal)
    principal.require_region(asset.region)
    if principal.role is not Role.ADMIN and principal.name != asset.source:
        raise ForbiddenError("只有上传者或管理员可以删除", "only its sender or an admin may remove it")
    shelf.delete(Key(asset.id))
    if asset.blob:
        FILES.delete(asset.blob)
    return asset


def content_of(asset: Asset) -> bytes:
    if asset.blob is None or (content := FILES.get(asset.blob)) is None:
        raise NotFoundError("文件不在本系统，见其 url", "the hub does not hold this file; see its url")
    return content


def download_url(asset: Asset, disposition: str) -> str:
    return FILES.download_url(str(asset.blob), ResponseContentDisposition=disposition)


def media(
    region: str,
    *,
    limit: int,
    cursor: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    kind: str | None = None,
    where: Callable[[Asset], bool] | None = None,
) -> Page[Asset]:
    """Newest first, by the time of the disaster where one is given, else the time taken."""
    label = kind.__eq__ if kind else None
    return MEDIA.timeline(
        region, limit=limit, cursor=cursor, since=since, until=until, label=label, where=where
    )


def showing(warning: HazardWarning) -> Callable[[Asset], bool]:
    local_id = warning.details.get("number")
    return lambda asset: asset.shows(warning, None if local_id is None else str(local_id))


def media_for(warning: HazardWarning, region: str = regions.NATION) -> list[Asset]:
    """Oldest first. `region` is the reader's: nothing from outside it is given."""
    if not regions.overlaps(region, warning.home):
        return []
    within = region if regions.contains(warning.home, region) else warning.home
    found = media(within, limit=_MOST_FOR_A_WARNING, since=warning.starts_at - ABOUT, where=showing(warning))
    return sorted(found.items, key=lambda asset: asset.at)


def plans(region: str, *, limit: int, cursor: str | None = None) -> Page[Asset]:
    return PLANS.timeline(region, limit=limit, cursor=cursor)


def product_page(
    region: str,
    *,
    limit: int,
    cursor: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    kind: str | None = None,
) -> Page[Asset]:
    """Products for the region, for a part of it, or for a division that covers it. Newest first."""
    label = kind.__eq__ if kind else None
    return PRODUCTS.timeline(
        region, limit=limit, cursor=cursor, since=since, until=until, covering=True, label=label
    )


def products(region: str, since: datetime | None = None, until: datetime | None = None) -> Iterator[Asset]:
    return PRODUCTS.within(region, since, until, covering=True)

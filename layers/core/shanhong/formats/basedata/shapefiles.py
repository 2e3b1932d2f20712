"""One shapefile to rows of a layer: the standard's attributes, and GeoJSON in longitude and latitude."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import shapefile
import shapely

from shanhong.domain.basedata.layers import FAMILY, GEOMETRY, Family, Layer
from shanhong.domain.tables import CellFinding, Column, Kind, Row, Sheet, UnreadableFileError, Value, Workbook
from shanhong.formats.tables.reader import read_records
from shanhong.formats.values import BadValueError

MAX_FEATURES = 50_000
MAX_SHP_BYTES = 60 * 2**20
MAX_VERTICES = 100_000  # of one feature, which must fit in one response

_FAMILIES: tuple[Family, ...] = ("point", "line", "polygon")
_FAMILY_NAMES = {"point": "点", "line": "线", "polygon": "面"}
_CHINA = shapely.box(70, 0, 140, 56)
_OLD_DATUMS = re.compile(r"beijing|xi.?an|kras", re.IGNORECASE)
_GIS_FIELDS = re.compile(r"objectid.*|fid.*|id|shape_.*", re.IGNORECASE)
# Keeps a feature with no attributes from being skipped as a blank row.
_PRESENT = Column("FEATUREPRESENT", "要素", Kind.INTEGER)
_BYTE_FOR_BYTE = "cp437"


def read_layer(layer: Layer, name: str, files: Mapping[str, bytes]) -> Workbook:
    """`files` are by extension (shp, dbf, prj, ...). A finding's row is the feature's number, from 1."""
    try:
        findings = _check_projection(files.get("prj", b""), name)
        shapes, records = _load(files)
    except UnreadableFileError as error:
        return Workbook([], [error.finding(name)])
    book = read_records(records, replace(layer.table, columns=(*layer.table.columns, _PRESENT), key=()), name)
    findings += book.findings
    if not book.sheets:
        return Workbook([], findings)
    rejected = book.sheets[0].rejected
    # A dike drawn in segments is one dike: features with the same attributes are joined.
    pieces: dict[tuple[tuple[str, Value], ...], list[tuple[int, Any]]] = defaultdict(list)
    for row in book.rows:
        try:
            geometry, mended = _geometry(shapes[row.number - 1], layer)
        except BadValueError as error:
            findings.append(
                CellFinding("error", error.code, f"{error.chinese} / {error}", name, row.number, "SHAPE")
            )
            rejected += 1
            continue
        if mended:
            message = "图形自相交，已修正 / The shape crossed itself and was mended."
            findings.append(CellFinding("repair", "mended-shape", message, name, row.number, "SHAPE"))
        del row.values[_PRESENT.id]
        pieces[(*row.values.items(), (FAMILY, _family(geometry)))].append((row.number, geometry))
    rows = [Row(group[0][0], dict(values) | {GEOMETRY: _geojson(group)}) for values, group in pieces.items()]
    columns = (*(column for column in book.sheets[0].columns if column != _PRESENT.id), GEOMETRY)
    return Workbook([Sheet(layer.table, name, columns, rows, rejected)], findings)


def _check_projection(prj: bytes, name: str) -> list[CellFinding]:
    text = prj.decode("gb18030", "replace")
    if projected := re.search(r'PROJ(?:CS|CRS)\s*\[\s*"([^"]{0,100})', text, re.IGNORECASE):
        raise UnreadableFileError(
            "projected",
            f"图层使用投影坐标系 {projected[1]}，请转换为 WGS-84 或 CGCS2000 经纬度后再上传 / "
            f"The layer is projected ({projected[1]}); export it in WGS-84 or CGCS2000 degrees.",
        )
    if not _OLD_DATUMS.search(text):
        return []
    message = (
        "北京54 或西安80 坐标未作转换，位置可能偏差一两百米 / "
        "Beijing 1954 or Xi'an 1980 degrees are used as they are, and may be off by a hundred metres or two."
    )
    return [CellFinding("note", "old-datum", message, name)]


def _load(files: Mapping[str, bytes]) -> tuple[list[Any], list[dict[str, object]]]:
    if "dbf" not in files:
        raise UnreadableFileError(
            "missing-file", "缺少同名的 .dbf 属性文件 / The layer's .dbf file is missing."
        )
    if len(files["shp"]) > MAX_SHP_BYTES or int.from_bytes(files["dbf"][4:8], "little") > MAX_FEATURES:
        size = MAX_SHP_BYTES // 2**20
        raise UnreadableFileError(
            "too-large",
            f"图层上限为 {MAX_FEATURES} 个要素、{size} MB，请简化或分批上传 / "
            f"A layer may have {MAX_FEATURES} features and {size} MB; simplify it or send it in parts.",
        )
    streams: dict[str, Any] = {
        part: io.BytesIO(files[part]) for part in ("shp", "shx", "dbf") if part in files
    }
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            shapefile.Reader(encoding=_BYTE_FOR_BYTE, **streams) as reader,
        ):
            shapes = list(reader.iterShapes())
            records: list[dict[str, Any]] = [
                row.as_dict() if row is not None else {} for row in reader.iterRecords(deleted_as_None=True)
            ]
        if len(shapes) != len(records):
            raise ValueError(f"{len(shapes)} shapes, {len(records)} records")
    except Exception as error:  # pyshp lets struct, index and key errors through for a damaged file
        raise UnreadableFileError(
            "bad-shapefile",
            f"图层文件已损坏，请重新导出 / The shapefile is damaged; export it again ({error}).",
        ) from error
    return shapes, _decoded(records)


def _decoded(records: list[dict[str, Any]]) -> list[dict[str, object]]:
    """By what the bytes are: the .cpg is often absent, and often left over from another export."""
    texts = {text for record in records for text in (*record, *record.values()) if isinstance(text, str)}
    raw = {text: text.encode(_BYTE_FOR_BYTE) for text in texts}
    as_utf8 = [body.decode("utf-8", "replace") for body in raw.values() if not body.isascii()]
    sound = sum("\ufffd" not in text[:-1] and bool(re.search("[\u4e00-\u9fff]", text)) for text in as_utf8)
    decoded = {
        text: body.decode("utf-8" if 2 * sound > len(as_utf8) else "gb18030", "replace")
        for text, body in raw.items()
    }
    return [
        {
            decoded[field]: decoded[value] if isinstance(value, str) else value
            for field, value in record.items()
            if not _GIS_FIELDS.fullmatch(field)
        }
        | ({_PRESENT.id: 1} if record else {})
        for record in records
    ]


def _geometry(shape: Any, layer: Layer) -> tuple[Any, bool]:
    if len(shape.points) > MAX_VERTICES:
        raise BadValueError(
            "too-large", f"图形超过 {MAX_VERTICES} 个节点，请简化", "Too many vertices; simplify the shape."
        )
    try:
        # Six decimals of a degree are a tenth of a metre.
        geometry = shapely.transform(shapely.geometry.shape(shape), lambda points: points.round(6))
        inside = _CHINA.covers(geometry.envelope)
    except Exception:
        raise BadValueError(
            "bad-shape", "图形为空或不完整，请重画", "The shape is empty or incomplete; redraw it."
        ) from None
    if not inside:
        x, y = shape.points[0][:2] if shape.points else (0, 0)
        raise BadValueError(
            "bad-coordinates",
            f"坐标 ({x:g}, {y:g}) 不是中国境内的经纬度，可能是投影坐标或经纬度颠倒",
            f"({x:g}, {y:g}) is no longitude and latitude in China; it may be projected or swapped.",
        )
    if _family(geometry) not in layer.families:
        wanted = "或".join(_FAMILY_NAMES[family] for family in layer.families)
        raise BadValueError(
            "wrong-shape", f"{layer.table.name}应为{wanted}要素", f"Must be a {' or '.join(layer.families)}."
        )
    if geometry.is_valid:
        return geometry, False
    mended = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if mended.is_empty:
        raise BadValueError("bad-shape", "图形没有面积或长度，请重画", "The shape has no extent; redraw it.")
    return mended, True


def _family(geometry: Any) -> Family:
    return _FAMILIES[int(shapely.get_dimensions(geometry))]


def _geojson(pieces: list[tuple[int, Any]]) -> str:
    joined = pieces[0][1] if len(pieces) == 1 else shapely.union_all([geometry for _, geometry in pieces])
    return str(shapely.to_geojson(shapely.orient_polygons(joined)))

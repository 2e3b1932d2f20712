"""The nine map layers of the flash-flood standard's annex 1, with their attributes."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from shanhong.domain.basedata.standard import division
from shanhong.domain.tables import Column, Kind, Table

Family = Literal["point", "line", "polygon"]

# A stored feature is a row with these two beside its attributes: GeoJSON text, and its family.
GEOMETRY, FAMILY = "GEOMETRY", "FAMILY"


@dataclass(frozen=True)
class Layer:
    table: Table
    families: tuple[Family, ...]
    mandatory: bool = False


_key = partial(Column, kind=Kind.CODE, required=True, length=50)
_name = partial(Column, required=True)
_GB = Column("GB", "国土要素类别代码", Kind.CODE, length=50)
_GB_REQUIRED = _key(_GB.id, _GB.name)
_ADCD = division()
_ADNM = _name("ADNM", "行政区划名称")

# fmt: off
LAYERS: dict[str, Layer] = {layer.table.id: layer for layer in (
    Layer(Table("townbound", "乡镇界", (_GB, _ADCD, _ADNM), ("ADCD",)), ("polygon", "line")),
    Layer(Table("governpoint", "驻地", (_GB_REQUIRED, _ADCD, _ADNM), ("ADCD",)), ("point",), mandatory=True),
    Layer(Table("unitpoint", "企事业单位", (
        _GB_REQUIRED, _ADCD, _key("UNITCODE", "单位代码"), _name("NAME", "单位名称"),
    ), ("ADCD", "UNITCODE")), ("point",)),
    Layer(Table("reservior", "小型水库、塘坝", (
        _GB, _key("RSCD", "水库、塘坝代码"), _name("RSNM", "水库名称"),
    ), ("RSCD",), aliases=("reservoir", "水库", "塘坝")), ("point",)),
    Layer(Table("dike", "堤防", (
        _GB, _key("DKCD", "堤防（段）代码"), _name("DKNM", "堤防（段）名称"),
    ), ("DKCD",)), ("line",)),
    Layer(Table("hazardarea", "山洪灾害防治区", (
        _GB, _key("FZTCD", "防治区代码"), _name("FZNM", "分区名称"),
        Column("CLASS", "分区类别", Kind.CODE, words={"重点防治区": "1", "一般防治区": "2"}),
    ), ("FZTCD",), aliases=("防治区",)), ("polygon",), mandatory=True),
    Layer(Table("dangerarea", "危险区", (
        _GB, _key("DACD", "危险区代码"), _ADCD,
    ), ("DACD",)), ("polygon",), mandatory=True),
    Layer(Table("securityarea", "安全区", (
        _GB, _key("SECD", "安全区代码"), _ADCD, Column("NAME", "名称"),
    ), ("SECD",), aliases=("安置点",)), ("polygon",)),
    Layer(Table("evacuateroad", "转移路线", (
        _GB, _key("RDCD", "转移路线代码"), _ADCD, Column("NAME", "名称"),
    ), ("ADCD", "RDCD")), ("line",)),
)}
# fmt: on

import json
import zipfile

import pytest
import shapely

from infra.demo.base.layers import layer_files, shapefile_parts
from shanhong.domain.basedata.layers import LAYERS
from shanhong.domain.basedata.standard import NUMBERED, TABLES
from shanhong.domain.tables import UnreadableFileError
from shanhong.formats.basedata import delivery
from shanhong.formats.tables.rows import Findings
from tests.harness.basedata import gbk_csv, xlsx, zipped

SQUARE = shapely.box(111.2, 28.3, 111.21, 28.31)
VILLAGE = "430923101201000"


def unpack(content, filename="a.zip"):
    findings = Findings(100)
    contents = delivery.unpack(content, filename, list(TABLES.values()), findings)
    return [sheet for _, sheet in contents.sheets], findings.all()


def danger(*shapes):
    return shapefile_parts(
        "dangerarea", [(one, {"DACD": str(n), "ADCD": VILLAGE}) for n, one in enumerate(shapes)]
    )


def shapes(sheet):
    return [shapely.from_geojson(row.values["GEOMETRY"]) for row in sheet.rows]


def test_the_tables_that_counties_deliver_are_all_declared():
    assert list(NUMBERED) == [*range(1, 25), 30, 35]


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("spelling", ["id", "heading"])
def test_a_table_is_known_by_its_headings_alone(table, spelling):
    sheets, findings = unpack(gbk_csv([[getattr(column, spelling) for column in table.columns]]), "导出.csv")
    assert (sheets[0].table.id, findings) == (table.id, [])
    assert sheets[0].columns == tuple(column.id for column in table.columns)


def test_all_nine_layers_are_read():
    sheets, findings = unpack(zipped(layer_files("430923")))
    assert ({sheet.table.id for sheet in sheets if sheet.rows}, findings) == (set(LAYERS), [])


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("gbk", None), ("gbk", b"936"), ("utf-8", None), ("gbk", b"UTF-8")]
)
@pytest.mark.parametrize("name", ["甲村", "水位"])
def test_attributes_are_decoded_whatever_the_cpg_says(encoding, cpg, name):
    seat = (shapely.Point(111.2, 28.3), {"gb": "311108", "adcd": VILLAGE[:12], "adnm": name})
    files = shapefile_parts("图层/驻地", [seat], encoding) | ({"图层/驻地.cpg": cpg} if cpg else {})
    (sheet,), findings = unpack(zipped({path.upper(): part for path, part in files.items()}))
    values = sheet.rows[0].values
    assert (sheet.table.id, values["ADCD"], values["ADNM"], findings) == ("governpoint", VILLAGE, name, [])
    assert json.loads(values["GEOMETRY"])["coordinates"] == [111.2, 28.3]


def test_a_projected_layer_is_refused_by_the_name_of_its_projection():
    prj = b'PROJCS["CGCS2000_3_Degree_GK_Zone_37",GEOGCS["GCS_China"]]'
    sheets, (finding,) = unpack(zipped(danger(SQUARE) | {"dangerarea.prj": prj}))
    assert (sheets, finding.code) == ([], "projected") and "CGCS2000_3_Degree_GK_Zone_37" in finding.message


def test_bad_shapes_are_named_a_crossed_one_is_mended_and_the_rest_load():
    swapped, metres = (
        shapely.box(28.3, 111.2, 28.31, 111.21),
        shapely.box(37500000, 3130000, 37500100, 3130100),
    )
    crossed = shapely.Polygon([(111, 28), (111.1, 28.1), (111.1, 28), (111, 28.2)])
    (sheet,), findings = unpack(zipped(danger(SQUARE, swapped, metres, crossed)))
    assert [(one.code, one.row) for one in findings] == [
        ("bad-coordinates", 2),
        ("bad-coordinates", 3),
        ("mended-shape", 4),
    ]
    square, mended = shapes(sheet)
    assert square.equals(SQUARE) and square.exterior.is_ccw and mended.is_valid


def test_a_deleted_record_does_not_shift_the_shapes_after_it():
    files = danger(shapely.box(111, 28, 111.1, 28.1), SQUARE)
    table = bytearray(files["dangerarea.dbf"])
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    (sheet,), findings = unpack(zipped(files | {"dangerarea.dbf": bytes(table)}))
    assert ([row.values["DACD"] for row in sheet.rows], findings) == (["1"], []) and shapes(sheet)[0].equals(
        SQUARE
    )


def test_a_dike_drawn_in_segments_is_one_feature():
    lines = [shapely.LineString([(111, y), (111.1, y)]) for y in (28, 28.1)]
    (sheet,), _ = unpack(
        zipped(shapefile_parts("dike", [(line, {"DKCD": "1", "DKNM": "甲堤"}) for line in lines]))
    )
    assert [shape.equals(shapely.MultiLineString(lines)) for shape in shapes(sheet)] == [True]


@pytest.mark.parametrize(
    ("files", "code"),
    [
        (shapefile_parts("dangerarea", [(SQUARE, {"DACD": "1"})]), "missing-column"),
        (shapefile_parts("rivers", [(SQUARE, {"DACD": "1"})]), "unknown-layer"),
        (danger(shapely.Point(111, 28)), "wrong-shape"),
        ({"dangerarea.shp": danger(SQUARE)["dangerarea.shp"]}, "missing-file"),
        (danger(SQUARE) | {"dangerarea.shp": b"cut short"}, "bad-shapefile"),
    ],
)
def test_an_unusable_layer_is_named(files, code):
    sheets, findings = unpack(zipped(files))
    assert not any(sheet.rows for sheet in sheets) and [one.code for one in findings] == [code]


def test_the_size_limit_counts_what_workbooks_inside_a_zip_unpack_to(monkeypatch):
    book = xlsx({"CA_CD_B": [["CACD", "CANM"], *([str(n), "溪"] for n in range(2000))]})
    monkeypatch.setattr(delivery, "MAX_UNPACKED_BYTES", 400_000)
    assert len(unpack(zipped({"1.xlsx": book}))[0]) == 1
    with pytest.raises(UnreadableFileError, match="unpacked"):
        unpack(zipped({f"{n}.xlsx": book for n in range(5)}, zipfile.ZIP_STORED))


@pytest.mark.parametrize(
    ("name", "headings", "table", "error"),
    [
        ("行政区划基本情况", ["ADCD", "土地面积", "备注"], None, "missing-column"),
        ("Sheet1", ["ADCD", "土地面积", "备注"], None, "missing-column"),
        ("行政区划基本情况", ["DACD", "ADCD", "POPULATION"], None, "unknown-sheet"),
        ("测站与行政区关系表", ["ADCD", "STCD", "备注"], "ST_AD_B", None),
        ("行政区划基本情况", ["ADCD", "行政区划名称", "总人口"], "AD_Info_B", None),
    ],
)
def test_a_sheet_is_never_filed_as_another_table(name, headings, table, error):
    sheets, findings = unpack(xlsx({"CA_CD_B": [["CACD", "CANM"]], name: [headings]}))
    assert [sheet.table.id for sheet in sheets[1:]] == ([table] if table else [])
    assert [one.code for one in findings if one.level == "error"] == ([error] if error else [])

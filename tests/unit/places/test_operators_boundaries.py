import json

import pytest

from infra.cli.main import main
from shanhong.places import boundaries


def square(west, **properties):
    ring = [(west, 28), (west + 1, 28), (west + 1, 29), (west, 29), (west, 28)]
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


def build(folder, *features, encoding="utf-8"):
    source = folder / "map.geojson"
    source.write_text(
        json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False), encoding
    )
    return main(["boundaries", str(source), "--credit", "虚构底图", "--output", str(folder / "map.zip")])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_an_operators_counties_replace_the_bundled_map(tmp_path, monkeypatch, encoding):
    assert (
        build(
            tmp_path,
            square(100, gb="156430923", NAME=" 甲县\x00"),
            square(101, adcode=430922),
            encoding=encoding,
        )
        == 0
    )
    monkeypatch.setenv("SHANHONG_BOUNDARIES", str(tmp_path / "map.zip"))
    assert boundaries.credit() == "虚构底图"
    assert [f["properties"]["name"] for f in boundaries.children("4309")["features"]] == ["桃江县", "甲县"]
    assert boundaries.locate(100.5, 28.5) == "430923000000000"
    assert boundaries.bounds("43") == (100, 28, 102, 29)
    assert boundaries.feature("11") is None


@pytest.mark.parametrize(
    ("feature", "cause"),
    [
        (square(100, name="甲县"), "feature 1 needs a division code"),
        (square(500_000, code="430923"), "not in longitude and latitude"),
        ({"type": "Feature", "properties": {}, "geometry": None}, "no readable geometry"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_by_its_cause(tmp_path, capsys, feature, cause):
    assert build(tmp_path, feature) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "map.zip").exists()


def test_broken_json_is_refused_with_its_line(tmp_path, capsys):
    (tmp_path / "map.geojson").write_text('{"features":\n[,]}')
    assert main(["boundaries", str(tmp_path / "map.geojson"), "--credit", "x"]) == 1
    assert "line 2" in capsys.readouterr().err

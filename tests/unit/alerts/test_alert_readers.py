import base64
import hashlib
import json
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from shanhong.domain.alerts.message import Delivery, Dialect, MessageType, Pair, Scope, Signal
from shanhong.domain.warnings import Kind, Level, Shape, Status
from shanhong.formats.alerts.alert_json import file_name
from shanhong.formats.alerts.names import attachment_names
from shanhong.formats.alerts.reading import read_alerts
from tests.unit.alerts import wire
from tests.unit.alerts.wire import at, cap, cap_info, geocode, hydrology_record, hydrology_xml, qxt, szdb

SCHEMAS = Path(__file__).parents[3] / "schemas"
DIALECTS = pytest.mark.parametrize("make", [cap, qxt, szdb])


def read(body):
    reading = read_alerts(body)
    assert not [finding for finding in reading.findings if finding.level == "error"]
    (alert,) = reading.alerts
    return alert


def findings(body):
    return [(finding.level, finding.code) for finding in read_alerts(body).findings]


def refusal(body):
    reading = read_alerts(body)
    assert reading.alerts == ()
    return reading.findings[-1]


def shapes(body):
    return read(body).areas[0].shapes


@pytest.mark.parametrize(
    ("body", "dialect", "schema"),
    [
        (qxt(), Dialect.QXT_342, "qxt342"),
        (szdb(), Dialect.SZDB_128, "szdb128"),
        (szdb().replace(b"ep.sz.gov.cn/alert", b"com.icss.amp"), Dialect.SZDB_128, "szdb128-icss"),
        (szdb().replace(b' xmlns="http://ep.sz.gov.cn/alert"', b""), Dialect.SZDB_128, "national"),
        (hydrology_xml(hydrology_record()), Dialect.HYDROLOGY_XML, "hydrology"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_clean_file_passes_its_schema_and_gives_no_finding(body, dialect, schema):
    wire.assert_valid(body, SCHEMAS / f"{schema}.xsd")
    assert (read_alerts(body).dialect, findings(body)) == (dialect, [])


@DIALECTS
@pytest.mark.parametrize("codec", ["gbk", "utf-16", "utf-8-sig"])
def test_another_encoding_under_a_wrong_declaration_reads_the_same(make, codec):
    assert read(("\r\n" + make().decode()).replace("\n", "\r\n").encode(codec)) == read(make())


@DIALECTS
def test_other_case_order_padding_and_no_namespace_read_the_same(make):
    root = etree.fromstring(make())
    for element in list(root.iter()):
        element.tag = etree.QName(element).localname.upper()
        element.text = f"  {element.text or ''}\n"
        element[:] = element[::-1]
    etree.cleanup_namespaces(root)
    assert read(etree.tostring(root)) == read(make())


@DIALECTS
@pytest.mark.parametrize(
    ("old", "new"), [(b">Actual<", b">Real<"), (b">Alert<", b">Warn<"), (b"identifier>", b"id>")]
)
def test_an_uncertain_status_type_or_identifier_refuses_the_message(make, old, new):
    assert refusal(make().replace(old, new)).code in ("bad-value", "missing")


@DIALECTS
def test_two_statuses_that_disagree_refuse_the_message(make):
    assert refusal(make().replace(b"<status>", b"<status>Test</status><status>")).code == "repeated"


@DIALECTS
def test_a_mark_of_secrecy_is_honoured_in_every_dialect(make):
    body = make().replace(b"<secClassification>None</secClassification>", b"")
    assert read(body).public
    assert not read(body.replace(b"<info>", b"<secClassification>Secret</secClassification><info>")).public


@DIALECTS
def test_a_cancel_that_names_nothing_is_refused(make):
    assert refusal(make(type="Cancel")).code == "missing-references"


@pytest.mark.parametrize("body", [b"<root/>", b"<feed><alert/></feed>", b'{"type": "Feature"}'])
def test_something_else_is_refused_as_unknown(body):
    assert refusal(body).code == "unknown-format"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.data())
def test_any_one_value_replaced_gives_findings_and_never_an_exception(data):
    area = wire.AROUND_ZHENGZHOU + "<circle>34,113 5</circle>"
    extra = "<resource><resourceDesc>a</resourceDesc><size>1</size><derefUri>AA==</derefUri></resource>"
    bodies = [make(area=area, extra=extra) for make in (cap, qxt, szdb)] + [hydrology_xml(hydrology_record())]
    root = etree.fromstring(data.draw(st.sampled_from(bodies)))
    leaf = data.draw(st.sampled_from([each for each in root.iter() if len(each) == 0]))
    leaf.text = data.draw(st.text("0123456789,. -+:()eT=²９洪", max_size=30))
    reading = read_alerts(etree.tostring(root))
    assert reading.alerts or reading.findings[-1].level == "error"


class TestWeather:
    def test_the_standards_three_examples_give_their_levels_references_and_file_names(self, shared):
        bodies = [wire.annex(shared, "qx-t-342-2016", number) for number in range(3)]
        alert, update, cancel = map(read, bodies)
        assert [file_name(each) for each in (alert, update, cancel)] == [
            "MDWI_330000_TYPHS_RED_201310061705_01200_A.XML",
            "MDWI_330000_TYPHS_ORANGE_201310070205_01200_U.XML",
            "MDWI_330000_TYPHS_ORANGE_201310071205_01200_C.XML",
        ]
        assert [each.references[0].identifier for each in (update, cancel)] == [
            alert.identifier,
            update.identifier,
        ]
        assert alert.ends_at == datetime.fromisoformat("2013-10-07T17:00:00+08:00")
        assert alert.areas[0].shapes[0].points[-1] == (124.925536, 31.569174)
        assert alert.areas[1].shapes == (Shape("circle", ((123.541259, 27.868215),), 350_000),)
        assert alert.resources[0].media_type == "image/jpeg"
        for body in bodies:
            assert findings(body) == []
            wire.assert_valid(body, SCHEMAS / "qxt342.xsd")

    def test_every_optional_element_of_table_1_is_kept(self):
        extra = """<additional_MDWI><additional_MDWI_Name>雷电黄色预警信号</additional_MDWI_Name>
        <additional_MDWI_TypeCode>LIGHS</additional_MDWI_TypeCode>
        <additional_MDWI_SeverityCode>YELLOW</additional_MDWI_SeverityCode></additional_MDWI>
        <urgency>Immediate</urgency><certainty>Possible</certainty><coSender>示例水利局</coSender>
        <shortText>短一</shortText><shortText>短二</shortText><web>https://example.cn/a</web>
        <distributionChannel>短信</distributionChannel>"""
        area = """<geodeticCoordinates>XAS80</geodeticCoordinates><multiPoint>34,113 35,114</multiPoint>
        <line>34,113 35,114</line><altitude>100</altitude><ceiling>900.5</ceiling>
        <affectedStations>57083 57089</affectedStations>"""
        head = "<source>平台</source><note>说明</note><incidents>x y</incidents><info>"
        alert = read(qxt(extra=extra, area=area).replace(b"<info>", head.encode()))
        info, (area,) = alert.lead, alert.areas
        assert (alert.origin, alert.note, alert.incidents) == ("平台", "说明", "x y")
        assert alert.deliveries == (Delivery("短信"),)
        assert info.signals == (Signal("雷电黄色预警信号", "LIGHS", Level.YELLOW),)
        assert (info.urgency, info.certainty, info.co_issuers) == ("Immediate", "Possible", ("示例水利局",))
        assert (info.short_texts, info.web) == (("短一", "短二"), "https://example.cn/a")
        assert (info.audience, info.editors, info.signer) == ("受众甲", ("制作员甲",), "签发员乙")
        assert (area.altitude_m, area.ceiling_m, area.stations) == (100, 900.5, ("57083", "57089"))
        assert [(each.kind, each.approximate) for each in area.shapes] == [
            ("line", True),
            ("point", True),
            ("point", True),
        ]

    def test_without_expires_the_valid_time_gives_the_end_and_the_file_name(self):
        assert read(qxt()).ends_at == at(210)
        assert file_name(read(qxt())).endswith("_00330_A.XML")

    def test_a_code_as_annex_a_misspells_it_is_repaired(self):
        body = qxt().replace(b"RNSMS", b"HEVWW")
        assert (read(body).lead.event, findings(body)) == ("高温", [("repair", "annex-spelling")])

    @pytest.mark.parametrize(
        ("body", "named"),
        [
            (qxt().replace("远离河道。".encode(), b""), "instruction"),
            (qxt(area=wire.AROUND_ZHENGZHOU), "geodeticCoordinates"),
            (qxt(area=geocode("4101") + "<ceiling>5</ceiling>"), "altitude"),
            (qxt(area=""), "polygon"),
            (qxt().replace(b"_RED_", b"_BLUE_"), wire.qxt_identifier()),
            (qxt(sender="met"), "sender"),
        ],
        ids=range(6),
    )
    def test_a_broken_rule_is_named_and_the_warning_stands(self, body, named):
        (finding,) = read_alerts(body).findings
        assert read(body).lead.level is Level.RED
        assert named in finding.message

    def test_an_update_that_names_nothing_is_refused(self):
        assert refusal(qxt("Update")).code == "missing-references"


class TestEmergency:
    def test_the_standards_example_gives_its_warning_and_names(self, shared):
        body = wire.annex(shared, "szdb-z-128-2015", 0)
        wire.assert_valid(body, SCHEMAS / "szdb128-icss.xsd")
        alert = read(body)
        info, (resource,) = alert.lead, alert.resources
        assert (info.event, info.level, info.issuer) == ("台风", Level.BLUE, "深圳市气象局")
        assert [code[:6] for code in alert.areas[0].regions] == [f"44030{n}" for n in "134567"]
        assert (resource.size, resource.sha1) == (84 * 1024, "de9f2c7fd25e1b3afad3e85a0bd17d9b100db4b3")
        assert file_name(alert) == "44030041600000_20121025091500_11B01_BLUE_ALERT.XML"
        assert attachment_names(alert) == ["44030041600000_20121025091500_11B01_BLUE_ALERT_O_01.jpg"]
        assert [len(each.recipients) for each in alert.deliveries] == [2]

    def test_a_radius_is_in_metres_and_an_open_polygon_is_a_line(self):
        area = "<polygon>22.5,114 22.6,114.1 22.7,114</polygon>"
        area += "<circle>22.5,114 350</circle><circle>22,114 0</circle>"
        assert [(each.kind, each.radius_m) for each in shapes(szdb(area=area))] == [
            ("line", None),
            ("circle", 350),
            ("point", None),
        ]

    @pytest.mark.parametrize("pair", ["43.8,87.6", "87.6,43.8"])
    def test_either_order_of_coordinates_is_the_same_place(self, pair):
        assert shapes(szdb(area=f"<circle>{pair} 5</circle>"))[0].points == ((87.6, 43.8),)

    def test_codes_come_with_either_comma_repeats_and_a_trailing_one(self):
        alert = read(szdb(area="<geocode>440303000000，440304000000,440303000000, </geocode>"))
        assert alert.areas[0].regions == ("440303000000000", "440304000000000")

    def test_the_standards_misspellings_are_understood(self):
        alert = read(
            szdb("CANCLE", "x").replace(b"Actual", b"Excercise").replace(b"audenceprt", b"audiencePrt")
        )
        assert (alert.type, alert.status) == (MessageType.CANCEL, Status.EXERCISE)
        assert alert.deliveries[0].recipients == ("13800000000", "13900000000")
        assert file_name(alert).endswith("_11B03_BLUE_CANCLE.XML")

    @pytest.mark.parametrize(
        ("code", "kind"),
        [
            ("11A51", Kind.FLASH_FLOOD),
            ("11A01", Kind.HYDROLOGY),
            ("11B99", Kind.WEATHER),
            ("12C01", Kind.EMERGENCY),
        ],
    )
    def test_the_event_code_gives_the_kind_even_if_it_is_unknown(self, code, kind):
        assert read(szdb().replace(b"11B03", code.encode())).lead.kind is kind


class TestCap:
    def test_chinese_leads_among_translations_and_the_gravest_among_areas(self):
        english = cap_info(language="en-US", headline="Rain")
        assert read(cap(info=english + cap_info())).lead.language == "zh-CN"
        assert read(cap(info=cap_info("Minor") + english)).lead.headline == "Rain"

    def test_another_countrys_six_digits_are_no_chinese_division(self):
        (area,) = read(cap(area=geocode("410102", "SAME"))).areas
        assert (area.regions, area.geocodes) == ((), (Pair("SAME", "410102"),))

    def test_a_persons_name_in_sender_name_is_not_the_issuer(self):
        info = read(cap().replace("示例气象台".encode(), "签发甲".encode())).lead
        assert (info.issuer, info.signer) == ("met@example.cn", "签发甲")

    @pytest.mark.parametrize(
        "text",
        [
            "s,a,2026-07-18T06:10:00+08:00\n\ts,b,2026-07-18T06:10:00+08:00",
            "s, a, 2026-07-18 06:10:00 s, b, 2026-07-18 06:10:00",
            "s,a,2026-07-18T06:10:00Z,s,b,2026-07-18T06:10:00Z",
            "s,a,wrong s,b",
        ],
    )
    def test_references_are_read_however_they_are_spaced_or_dated(self, text):
        alert = read(cap("c", "Update").replace(b"<references>", b"<references>" + text.encode()))
        assert [(each.sender, each.identifier) for each in alert.references] == [("s", "a"), ("s", "b")]

    def test_markup_and_repeats_in_text_lose_nothing(self):
        body = cap(headline="一<br/>二<b>三</b><!-- x -->四", extra="<instruction>先</instruction>")
        assert (read(body).lead.headline, read(body).lead.instruction) == ("一\n二三四", "远离河道。\n先")

    def test_without_scope_it_is_public_only_if_nothing_restricts_it(self):
        assert read(cap(scope="")).scope is Scope.PUBLIC
        assert not read(cap(scope="").replace(b"<info>", b"<restriction>x</restriction><info>")).public

    def test_an_open_polygon_with_tabs_is_closed_and_an_empty_one_ignored(self):
        body = cap(area="<polygon/><polygon>34,113\t34, 114\n35,114</polygon>")
        assert shapes(body) == (Shape("polygon", ((113, 34), (114, 34), (114, 35), (113, 34))),)
        assert findings(body) == [("repair", "open-polygon")]

    def test_rings_left_over_from_wkt_become_polygons(self):
        body = cap(area="<polygon>1,1 1,2 2,2 1),1 5,(5 5,6 6,6 5),5</polygon>")
        assert [each.points[0] for each in shapes(body)] == [(1, 1), (5, 5)]

    def test_a_latitude_past_90_suggests_a_swap_and_refuses_an_alert_with_no_other_area(self):
        swapped = "<circle>113.6,34.7 5</circle>"
        assert "swapped" in read_alerts(cap(area=swapped)).findings[0].message
        assert refusal(cap(area=swapped)).code == "no-area"
        assert read_alerts(cap(area=swapped + geocode("4101"))).alerts[0].areas[0].regions == (
            "410100000000000",
        )

    def test_a_shape_past_the_limit_is_refused(self):
        assert "100000" in read_alerts(cap(area=f"<polygon>{'1,1 ' * 100_001}</polygon>")).findings[0].message

    @pytest.mark.parametrize("intact", [True, False])
    def test_an_inline_file_is_kept_only_if_its_digest_matches(self, intact):
        digest = hashlib.sha1(b"map" if intact else b"other").hexdigest()
        extra = f"""<resource><resourceDesc>map.png</resourceDesc>
        <derefUri>{base64.b64encode(b"map").decode()}
        </derefUri><digest>{digest.upper()}</digest></resource>"""
        reading = read_alerts(cap(extra=extra))
        assert reading.alerts[0].resources[0].content == (b"map" if intact else None)
        assert [each.code for each in reading.findings] == ([] if intact else ["digest-mismatch"])


class TestHydrology:
    @pytest.mark.parametrize("codec", ["utf-8", "gbk", "utf-16"])
    def test_json_and_xml_give_the_same_warning(self, codec):
        body = json.dumps({"Statis": {}, "Data": [hydrology_record()]}, ensure_ascii=False).encode(codec)
        alert = read(body)
        assert replace(alert, dialect=Dialect.HYDROLOGY_XML) == read(hydrology_xml(hydrology_record()))
        assert (alert.identifier, alert.lead.level, alert.ends_at - alert.sent) == (
            "665",
            "blue",
            timedelta(hours=10),
        )

    @pytest.mark.parametrize(
        ("fields", "codes"),
        [
            ({"InfluadArea": "河南省：三门峡市;陕西省：西安市、渭南市"}, ["411200", "610100", "610500"]),
            ({"InfluadArea": "吉林省：朝阳区"}, ["220104"]),
            ({"InfluadArea": "河南省：某河下游"}, ["410000"]),
            ({"InfluadArea": "朝阳区"}, []),
            ({"InfluadArea": "湖南省：益阳市安化县"}, ["430923"]),
            ({"InfluadAreaCd": "410102,410103;"}, ["410102", "410103"]),
        ],
    )
    def test_codes_or_else_unambiguous_names_give_the_divisions(self, fields, codes):
        assert [
            code[:6] for code in read(hydrology_xml(hydrology_record(**fields))).areas[0].regions
        ] == codes

    def test_a_bad_record_is_named_and_the_others_stand(self):
        records = [hydrology_record(1), hydrology_record(2, IYMDH="soon"), {}, hydrology_record(3)]
        reading = read_alerts(json.dumps({"Data": records}).encode())
        assert [alert.identifier for alert in reading.alerts] == ["1", "3"]
        assert [each.message[:7] for each in reading.findings] == ["Data[1]", "Data[2]"]

    @pytest.mark.parametrize(
        ("body", "code"),
        [
            (b"[" * 100_000, "not-json"),
            (b'{"Data": [}', "not-json"),
            (b"[" + b"1," * 2000 + b"1]", "too-many-records"),
        ],
        ids=range(3),
    )
    def test_broken_or_oversize_json_is_refused(self, body, code):
        assert refusal(body).code == code

import random
from pathlib import Path

import pytest
from lxml import etree

from shanhong.domain.alerts.disclosure import for_the_public
from shanhong.domain.alerts.message import MessageType
from shanhong.domain.findings import UnreadableError
from shanhong.domain.warnings import Level, Shape
from shanhong.formats.alerts import geometry, signatures
from shanhong.formats.alerts.building import MissingFactsError, link
from shanhong.formats.alerts.cap_writer import write_cap
from shanhong.formats.alerts.conversion import WRITERS, predecessors
from shanhong.formats.alerts.qxt_writer import write_qxt
from shanhong.formats.alerts.reading import read_alerts
from shanhong.formats.alerts.shapes import divisions_under
from shanhong.formats.alerts.szdb_writer import write_szdb
from tests.unit.alerts import wire
from tests.unit.alerts.wire import CAP, NOW, at, cap, qxt, szdb

SCHEMAS = Path(__file__).parents[3] / "schemas"
UNTIL = f"<expires>{at(210).isoformat()}</expires>"


def read(body):
    reading = read_alerts(body)
    assert [finding for finding in reading.findings if finding.level == "error"] == []
    return reading.alerts[0]


def facts(alert):
    info = alert.lead
    places = {(area.regions, area.shapes) for area in alert.areas}
    return info.level, info.headline, info.description, info.instruction, info.issuer, alert.ends_at, places


def test_every_published_sample_keeps_its_text_and_comes_back_as_valid_cap(shared):
    files = sorted([*shared.glob("samples/cap/*"), *shared.glob("samples/national/*")])
    assert files
    for file in files:
        alert = read(file.read_bytes())
        written = write_cap(alert)
        wire.assert_valid(written, shared / "samples/xsd/CAP-v1.2.xsd")
        for name in ("headline", "description"):
            original = [(each.text or "").strip() for each in etree.parse(file).iterfind(f".//{{*}}{name}")]
            assert [each.text for each in etree.fromstring(written).iter(CAP + name)] == list(
                filter(None, original)
            )


@pytest.mark.parametrize("target", WRITERS)
@pytest.mark.parametrize("body", [cap(extra=UNTIL), qxt(), szdb(extra=UNTIL)], ids=["cap", "qxt", "szdb"])
def test_each_dialect_survives_each_other_and_loses_its_people(body, target):
    written = WRITERS[target](for_the_public(read(body)), ()).body
    assert facts(read(written)) == facts(read(body))
    assert read_alerts(written).findings == ()
    for private in ("签发员", "制作员", "受众", "5550100", "13800000000", "G01"):
        assert private not in written.decode()
    if target != "cap":
        wire.assert_valid(written, SCHEMAS / f"{target}.xsd")


@pytest.mark.parametrize("target", WRITERS)
def test_a_radius_keeps_its_length_in_every_unit(target):
    body = cap(area="<circle>34.7,113.6 2.5</circle>", extra=UNTIL)
    assert read(WRITERS[target](read(body), ()).body).areas[0].shapes[0].radius_m == 2500


def test_a_weather_signal_written_again_is_the_same_message(shared):
    for number in range(3):
        alert = read(wire.annex(shared, "qx-t-342-2016", number))
        assert read(write_qxt(alert).body) == alert


def test_a_chain_is_cited_by_its_previous_message_in_one_standard_and_its_first_in_the_other():
    bodies = [
        cap("c", "Cancel", ["u"], 9),
        cap(extra=UNTIL),
        cap("u", "Update", ["a"], 5, severity="Minor", extra=UNTIL),
    ]
    alerts = list(map(read, bodies))
    for writer, cited, suffix in ((write_qxt, 2, "_C.XML"), (write_szdb, 1, "_CANCLE.XML")):
        written = [
            writer(alert, earlier) for alert, earlier in zip(alerts, predecessors(alerts), strict=True)
        ]
        cancel = read(written[0].body)
        assert (cancel.type, cancel.lead.headline[:2]) == (MessageType.CANCEL, "解除")
        assert [each.identifier for each in cancel.references] == [read(written[cited].body).identifier]
        assert written[0].file_name.endswith(suffix)


def test_missing_facts_are_named_and_not_made_up():
    with pytest.raises(MissingFactsError, match="validTime"):
        write_qxt(read(cap()))
    with pytest.raises(MissingFactsError, match="senderCode"):
        write_szdb(read(cap(area="<circle>46,9 1</circle>")))


def test_an_inner_alert_stays_internal_in_every_dialect():
    alert = read(szdb(secrecy="Inner", extra=UNTIL))
    assert not read(write_cap(alert)).public
    assert not read(write_szdb(alert).body).public
    with pytest.raises(MissingFactsError, match="scope"):
        write_qxt(alert)


def test_black_survives_cap_and_is_red_where_there_is_no_black():
    alert = read(qxt(level="BLACK"))
    assert b"<severity>Extreme<" in write_cap(alert)
    assert (read(write_cap(alert)).lead.level, read(write_szdb(alert).body).lead.level) == (
        Level.BLACK,
        Level.RED,
    )


def test_a_line_goes_into_cap_as_a_strip_and_a_height_in_feet():
    written = write_cap(read(qxt(area="<line>34.7,113.6 34.8,113.7</line><altitude>304.8</altitude>")))
    (strip,) = read(written).areas[0].shapes
    assert geometry.geometry_of(strip).covers(geometry.geometry_of(Shape("point", ((113.65, 34.75),))))
    assert b"<altitude>1000<" in written


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("javascript:alert(1)", ""),
        ("www.example.cn", ""),
        ("https://example.cn/雨 1%?a[]=%20#x#y", "https://example.cn/%E9%9B%A8%201%25?a%5B%5D=%20#x%23y"),
    ],
)
def test_only_a_well_formed_web_address_is_passed_on(given, expected):
    assert link(given) == expected


class TestGeometry:
    def test_a_polygon_across_the_date_line_does_not_cross_china(self):
        ring = ((179, 30), (-179, 30), (-179, 35), (179, 35), (179, 30))
        assert divisions_under((Shape("polygon", ring),)) == []
        assert geometry.geometry_of(Shape("polygon", ring)).area == 10

    def test_a_self_crossing_polygon_keeps_both_halves(self):
        assert geometry.geometry_of(Shape("polygon", ((0, 0), (2, 2), (2, 0), (0, 2), (0, 0)))).area == 2

    def test_an_outline_with_its_points_scrambled_becomes_their_hull(self):
        points = [(110 + n % 100 / 100, 30 + n // 100 / 100) for n in range(10_000)]
        random.Random(1).shuffle(points)
        assert geometry.geometry_of(Shape("polygon", (*points, points[0]))).area == pytest.approx(0.99**2)

    def test_hundreds_of_shapes_match_the_same_divisions_as_each_alone(self):
        points = [Shape("circle", ((113 + n / 300, 34.7),), 500) for n in range(201)]
        assert set(divisions_under(tuple(points))) == {
            *divisions_under(points[:99]),
            *divisions_under(points[99:]),
        }

    def test_a_circle_is_wider_in_degrees_far_from_the_equator(self):
        west, south, east, north = geometry.geometry_of(Shape("circle", ((120, 60),), 111_195)).bounds
        assert (east - west, north - south) == pytest.approx((4, 2), abs=0.01)

    def test_a_detailed_outline_is_thinned_and_marked(self):
        ring = geometry.geometry_of(Shape("circle", ((113, 34),), 50_000)).exterior.segmentize(0.0005)
        whole = Shape("polygon", tuple(ring.coords))
        (thin,) = geometry.thinned([whole], 100)
        assert len(thin.points) <= 100 and thin.approximate
        assert geometry.geometry_of(thin).area == pytest.approx(geometry.geometry_of(whole).area, rel=0.01)

    def test_too_many_small_shapes_become_one_outline_round_them_all(self):
        points = [Shape("point", ((110 + n % 10, 30 + n // 10),)) for n in range(50)]
        (hull,) = geometry.thinned(points, 100)
        assert all(geometry.geometry_of(hull).covers(geometry.geometry_of(point)) for point in points)


class TestSignatures:
    KEY, CERTIFICATE = wire.key_and_certificate()

    def refusal(self, body, certificate=CERTIFICATE, now=NOW):
        with pytest.raises(UnreadableError) as caught:
            signatures.verified(read_alerts(body).root, [certificate], now)
        return caught.value.finding

    def signed(self, body):
        return signatures.signed(body, self.KEY + self.CERTIFICATE)

    def test_a_signed_alert_verifies_with_either_registered_certificate_and_in_gbk(self):
        body = self.signed(cap()).decode().replace("UTF-8", "GBK").encode("gbk")
        signed = signatures.verified(
            read_alerts(body).root, [wire.key_and_certificate()[1], self.CERTIFICATE], NOW
        )
        assert signed.findtext(f".//{CAP}severity") == "Severe"

    def test_a_tampered_alert_is_refused_by_name(self):
        finding = self.refusal(self.signed(cap()).replace(b"Severe", b"Minor"))
        assert (finding.code, "tampered" in finding.message) == ("bad-signature", True)

    def test_the_certificate_inside_the_message_counts_for_nothing(self):
        assert self.refusal(self.signed(cap()), wire.key_and_certificate()[1]).code == "bad-signature"

    def test_an_empty_signature_is_refused(self):
        body = cap().replace(b"</alert>", b'<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"/></alert>')
        assert self.refusal(body).code == "bad-signature"

    def test_an_expired_certificate_is_named(self):
        assert (
            self.refusal(self.signed(cap()), now=NOW.replace(year=NOW.year + 4)).code == "expired-certificate"
        )

    def test_signed_cap_still_passes_the_schema_and_reads_the_same(self, shared):
        written = write_cap(read(qxt()))
        wire.assert_valid(self.signed(written), shared / "samples/xsd/CAP-v1.2.xsd")
        assert read(self.signed(written)) == read(written)

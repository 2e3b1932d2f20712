import pytest

from infra.cli.main import main
from shanhong.formats.alerts import signatures
from shanhong.formats.alerts.reading import read_alerts
from tests.unit.alerts import wire
from tests.unit.alerts.wire import NOW, cap, qxt


@pytest.fixture
def convert(tmp_path, capsysbinary):
    def run(bodies, *options):
        paths = [tmp_path / f"{number}.xml" for number in range(len(bodies))]
        for path, body in zip(paths, bodies, strict=True):
            path.write_bytes(body)
        status = main(["convert", *map(str, paths), *map(str, options)])
        printed = capsysbinary.readouterr()
        return status, printed.out.decode(), printed.err.decode()

    return run


def test_one_alert_goes_to_standard_output_without_its_people_unless_asked(convert):
    status, out, _ = convert([qxt()], "--to", "cap")
    assert (status, read_alerts(out.encode()).alerts[0].identifier) == (0, wire.qxt_identifier())
    assert "65550100" not in out
    assert "65550100" in convert([qxt()], "--to", "cap", "--keep-contacts")[1]


def test_the_standards_chain_is_written_under_the_other_standards_names(convert, shared, tmp_path):
    bodies = [wire.annex(shared, "qx-t-342-2016", number) for number in (2, 0, 1)]
    assert convert(bodies, "--to", "szdb128", "--out", tmp_path / "out")[0] == 0
    files = sorted((tmp_path / "out").iterdir())
    assert [file.name for file in files] == [
        "33000041600000_20131006170500_11B01_RED_ALERT.XML",
        "33000041600000_20131007020500_11B01_ORANGE_UPDATE.XML",
        "33000041600000_20131007120500_11B01_ORANGE_CANCLE.XML",
    ]
    assert "<references>33000041600000_20131006170500<" in files[2].read_text(encoding="utf-8")


def test_a_missing_fact_is_named_and_fails_the_command(convert):
    status, out, err = convert([cap()], "--to", "qxt342")
    assert (status, out, "validTime" in err) == (1, "", True)


def test_two_alerts_with_one_name_do_not_overwrite_each_other(convert, tmp_path):
    status, _, err = convert([cap(), cap(severity="Minor")], "--to", "cap", "--out", tmp_path / "out")
    assert (status, "exists" in err) == (1, True)
    assert b"Severe" in (tmp_path / "out/a.xml").read_bytes()


def test_the_output_can_be_signed(convert, tmp_path):
    key, certificate = wire.key_and_certificate()
    (tmp_path / "key.pem").write_text(key + certificate)
    _, out, _ = convert([qxt()], "--to", "qxt342", "--sign", tmp_path / "key.pem")
    signed = signatures.verified(read_alerts(out.encode()).root, [certificate], NOW)
    assert signed.findtext("{*}identifier") == wire.qxt_identifier()

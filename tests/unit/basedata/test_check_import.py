import subprocess

from tests.harness.basedata import xls, yearbook
from tests.harness.stack import SHANHONG


def test_a_workbook_is_checked_without_a_hub_and_its_bad_cell_fails_the_command(tmp_path):
    sheets = yearbook("430923")
    sheets["危险区基本情况表"][2][2] = "若干"
    (path := tmp_path / "430923-20260401-01.xls").write_bytes(xls(sheets))
    done = subprocess.run([*SHANHONG, "check-import", path, "--rows"], capture_output=True, encoding="utf-8")
    assert done.returncode == 1, done.stderr
    assert "DA_Info_B 危险区基本情况表: 2 rows, 1 rejected" in done.stdout
    assert '"POPULATION": 812' in done.stdout
    assert "危险区基本情况表:3:POPULATION: error [bad-number]" in done.stdout

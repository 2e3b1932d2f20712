import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import docx
import pytest
from PIL import Image
from pypdf import PdfReader

from shanhong import clock
from shanhong.domain.access import OFFLINE, Principal, Role
from shanhong.domain.errors import InvalidError
from shanhong.services.bulletins import facts, register
from tests.harness.county import ago, message, post, processed, storm, warning
from tests.harness.users import make_user, signed_in

CITY, COUNTY = "5304", "530423"
MARKUP = '<img src="x.png"/> & <b>'


@pytest.fixture(scope="module")
def county(stack):
    client, evening = stack.key("county", COUNTY), ago(hours=1).replace(minute=0, second=0)
    lowered = [
        message(COUNTY, ago(hours=hours), warning(f"{COUNTY}103201", ago(hours=5), 9, grade, WarnNM=MARKUP))
        for hours, grade in ((5, "立即转移"), (4, "准备转移"))
    ]
    processed(client, *(post(client, body) for body in (*map(str.encode, storm(COUNTY, evening)), *lowered)))
    return client


def create(client, region=COUNTY, **more):
    made = client.post("/v1/bulletins", json={"region": region, **more})
    assert made.status_code == 201, made.text
    return made.json()


def download(client, bulletin, extension):
    answer = client.get(f"/v1/bulletins/{bulletin['id']}.{extension}")
    assert answer.status_code == 200, answer.text
    return answer.content


def prose(content):
    return "\n".join(paragraph.text for paragraph in docx.Document(BytesIO(content)).paragraphs)


def rows(content):
    tables = docx.Document(BytesIO(content)).tables
    return [[cell.text for cell in row.cells] for table in tables for row in table.rows]


@pytest.mark.parametrize("region", [COUNTY, CITY])
def test_the_docx_reopens_with_the_figures_of_the_summary(stack, county, eventually, region):
    path = f"/v1/summary?region={region}"
    eventually(lambda: stack.admin.get(path).json()["damage"]["houses_collapsed"] == 28)
    eventually(lambda: stack.admin.get(path).json()["warnings"]["active"] == 2)
    summary, content = (
        stack.admin.get(path).json(),
        download(stack.admin, create(stack.admin, region), "docx"),
    )
    response, damage = [row[1:] for row in rows(content) if row[0] == "合计"]
    assert response == [
        str(summary["response"][k]) for k in ("to_evacuate", "evacuated", "trapped", "rescued")
    ]
    assert damage == [str(summary["damage"][k]) for k in ("dead", "missing", "houses_collapsed")]
    for said in (
        "已转移570人",
        "死亡0人，失踪1人，倒塌房屋28间",
        "正在生效的预警2条",
        "启动应急响应1次",
        "146",
    ):
        assert said in prose(content)
    assert len(docx.Document(BytesIO(content)).inline_shapes) == 2


def test_a_lowered_warning_is_reported_at_its_peak_with_its_markup_as_text(stack, county):
    bulletin = create(stack.admin)
    assert ["红色", MARKUP] in [row[:2] for row in rows(download(stack.admin, bulletin, "docx"))]
    text = "".join(
        page.extract_text() for page in PdfReader(BytesIO(download(stack.admin, bulletin, "pdf"))).pages
    )
    assert MARKUP.replace(" ", "") in "".join(text.split())


def test_the_pdf_embeds_its_only_font_and_draws_chinese(stack, county, tmp_path):
    content = download(stack.admin, create(stack.admin), "pdf")
    pages = PdfReader(BytesIO(content)).pages
    assert "山洪灾害快报" in pages[0].extract_text()
    assert "倒塌房屋28间" in "".join("".join(page.extract_text() for page in pages).split())
    fonts = [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not installed, so the page was not drawn")
    drawn = subprocess.run(
        ["pdftoppm", "-png", "-gray", "-l", "1", "-r", "72"], input=content, capture_output=True
    )
    assert drawn.stderr == b""
    # The masthead's six characters are 34 points wide. Missing glyphs would all be the same box, or blank.
    image = Image.open(BytesIO(drawn.stdout)).convert("L")
    cells = [image.crop((196 + 34 * n, 75, 230 + 34 * n, 122)) for n in range(6)]
    inks = [sum(cell.histogram()[:128]) for cell in cells]
    assert min(inks) > 100 and max(inks) > 1.5 * min(inks)


def test_a_period_with_no_reports_says_so_and_gives_no_zeros(stack, county):
    quiet = create(stack.admin, **{"from": "2020-07-01", "to": "2020-07-02"})
    assert (quiet["from"], quiet["to"]) == ("2020-07-01T00:00:00+08:00", "2020-07-03T00:00:00+08:00")
    text = prose(download(stack.admin, quiet, "docx"))
    assert "统计时段内没有预警" in text and "未接到灾情报告" in text and "死亡" not in text


def test_reports_made_at_once_get_consecutive_numbers(stack):
    region = "530521000000000"
    officer = Principal("test", "值班员甲", Role.ADMIN, region)
    with ThreadPoolExecutor(4) as pool:
        made = list(pool.map(lambda _: register.create(officer, region, ago()), range(4)))
    assert sorted(each.number for each in made) == [1, 2, 3, 4]
    assert create(stack.admin, region)["number"] == 5


def test_rewording_reaches_the_files_and_a_stale_edit_loses_nothing(stack):
    bulletin = create(stack.admin, "530523")
    path = f"/v1/bulletins/{bulletin['id']}"
    change = {"version": 1, "title": "新标题\x00", "sections": {"next": "加强巡查。\n防范滑坡。"}}
    assert stack.admin.patch(path, json=change).json()["version"] == 2
    assert stack.admin.patch(path, json={"version": 1, "title": "迟到"}).status_code == 409
    assert stack.admin.patch(path, json={"version": 2, "sections": {"other": ""}}).status_code == 400
    text = prose(download(stack.admin, bulletin, "docx"))
    assert "新标题" in text and "五、下一步工作\n加强巡查。\n防范滑坡。" in text and "迟到" not in text


def test_an_upload_replaces_its_own_format_until_it_is_withdrawn(stack):
    bulletin, own = create(stack.admin, "530524"), BytesIO()
    uploads = f"/v1/bulletins/{bulletin['id']}/uploads"
    docx.Document().save(own)
    assert stack.admin.post(uploads, content=own.getvalue()).json()["uploads"][0]["format"] == "docx"
    assert download(stack.admin, bulletin, "docx") == own.getvalue()
    assert download(stack.admin, bulletin, "pdf").startswith(b"%PDF")
    for broken in (b"", b"<html>", own.getvalue()[:2000], b"%PDF-1.4 cut short"):
        assert stack.admin.post(uploads, content=broken).status_code == 400
    assert stack.admin.delete(f"{uploads}/docx").status_code == 204
    assert "山洪灾害快报" in prose(download(stack.admin, bulletin, "docx"))


def test_a_report_is_read_inside_ones_region_and_made_only_with_the_right(stack, eventually):
    officer, viewer = (signed_in(stack, make_user(stack, role, "5306")) for role in ("officer", "viewer"))
    bulletin, outsider = create(officer, "530621"), stack.key("admin", "5307")
    path = f"/v1/bulletins/{bulletin['id']}"
    eventually(
        lambda: [each["id"] for each in viewer.get("/v1/bulletins").json()["items"]] == [bulletin["id"]]
    )
    assert stack.http.get(f"{path}.pdf").status_code == 401
    refused = [
        officer.post("/v1/bulletins", json={"region": "53"}),
        viewer.post("/v1/bulletins", json={"region": "5306"}),
        viewer.patch(path, json={"version": 1}),
        outsider.get(f"{path}.docx"),
        outsider.get(f"{path}/pictures/warnings.png"),
        outsider.patch(path, json={"version": 1}),
        outsider.post(f"{path}/uploads", content=b"%PDF-%%EOF"),
    ]
    assert [answer.status_code for answer in refused] == [403] * 7


@pytest.mark.parametrize(
    ("body", "named"),
    [({"region": "5"}, "region"), ({"from": "soon"}, "from"), ({"from": "2099-01-01"}, "later than")],
)
def test_a_bad_request_names_its_cause(stack, body, named):
    answer = stack.admin.post("/v1/bulletins", json={"region": COUNTY} | body)
    assert answer.status_code == 400 and named in answer.json()["detail"]


def test_a_report_on_a_whole_season_has_its_figures_and_says_that_the_rain_is_left_out(stack, county):
    made = create(stack.admin, **{"from": ago(days=200).isoformat()})
    texts = {section["key"]: section["text"] for section in made["sections"]}
    assert "倒塌房屋28间" in texts["damage"] and "未能自动汇总" in texts["water"]


def test_a_period_with_too_many_warnings_is_refused_rather_than_counted_short(county, monkeypatch):
    monkeypatch.setattr(facts, "MOST_WARNINGS", 1)
    with pytest.raises(InvalidError, match="more than 1 warnings"):
        register.create(OFFLINE, COUNTY.ljust(15, "0"), clock.now())

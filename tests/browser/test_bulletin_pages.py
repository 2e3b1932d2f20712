import docx
import pytest

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x onerror=alert(1)>加强巡查。"


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_an_officer_makes_rewords_downloads_and_replaces_a_flash_report(console, make_user, site, tmp_path):
    page = console(make_user("officer", "5309"))
    page.goto(f"{site}/console/bulletins")
    page.get_by_role("button", name="生成快报").click()
    expect(page.locator(".paper h2")).to_have_text("临沧市山洪灾害防御情况")

    page.get_by_role("button", name="修改文字").click()
    page.get_by_label("五、下一步工作").fill(MARKUP)
    page.get_by_role("button", name="保存").click()
    expect(page.locator(".paper")).to_contain_text(MARKUP)

    word = download(page, "下载 docx", tmp_path)
    assert MARKUP in [paragraph.text for paragraph in docx.Document(word).paragraphs]
    assert download(page, "下载 PDF", tmp_path).read_bytes().startswith(b"%PDF")

    final = docx.Document(word)
    final.add_paragraph("已审定")
    final.save(word)
    page.get_by_label("用本单位定稿替换").set_input_files(word)
    page.get_by_role("button", name="上传", exact=True).click()
    expect(page.locator("main > .notice")).to_contain_text("上传稿")
    word.unlink()
    assert docx.Document(download(page, "下载 docx", tmp_path)).paragraphs[-1].text == "已审定"

    page.get_by_role("button", name="转为要情").click()
    page.wait_for_url("**/console/duty/reports/*")
    expect(page.locator("main")).to_contain_text(MARKUP)

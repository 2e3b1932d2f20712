"""Each county's yearly delivery, as one zip: the workbook, the nine layers and the plans."""

import io
import time
import zipfile

import docx

from infra.demo import cast
from infra.demo.base.layers import layer_files
from infra.demo.base.workbook import plan_title, workbook
from infra.demo.stage import Demo
from infra.errors import CommandError

ORDER = 10  # before the storm, whose readings are checked against these thresholds

_PATIENCE_SECONDS = 120


def play(demo: Demo) -> None:
    plan = _plan()
    for county in cast.COUNTIES:
        name = f"{county}-{demo.now:%Y%m%d}-01"
        files = {f"{name}.xlsx": workbook(county, demo.now), **layer_files(county)}
        for village in cast.villages(county):
            files[f"{county} 县乡村预案/{village.code} {plan_title(village.name)}.docx"] = plan
        params = {"filename": f"{name}.zip", "uploader": "资料员甲"}
        job = demo.call("POST", "/v1/imports", demo.county_key(county), params=params, content=_zip(files))
        # One at a time: each import that overlaps another starts an importer of its own.
        await_import(demo, job["id"])


def await_import(demo: Demo, import_id: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while (job := demo.call("GET", f"/v1/imports/{import_id}"))["status"] == "pending":
        if time.monotonic() > deadline:
            raise CommandError(f"the demo's import {import_id} did not end")
        time.sleep(0.1)
    if errors := [finding for finding in job["findings"] if finding["level"] == "error"]:
        raise CommandError(f"the hub did not take all of the demo's {job['filename']}: {errors[:3]}")


def _zip(files: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return out.getvalue()


def _plan() -> bytes:
    document = docx.Document()
    document.add_heading("村级山洪灾害防御预案（演示）", 1)
    document.add_paragraph("本预案为演示而虚构，不得用于实际转移。")
    document.add_paragraph(f"1 小时降雨达到 {cast.READY_MM:.0f} 毫米：通知危险区住户准备转移。")
    document.add_paragraph(f"1 小时降雨达到 {cast.LEAVE_MM:.0f} 毫米：连续鸣锣，经后山便道转移到村小学。")
    document.save(out := io.BytesIO())
    return out.getvalue()

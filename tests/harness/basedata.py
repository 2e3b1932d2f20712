"""Invented county files for tests, written as counties write them."""

import csv
import io
import zipfile
from datetime import datetime

import openpyxl
import xlwt

from tests.harness.polling import eventually

PDF = b"%PDF-1.4\n% an invented plan\n"
PNG = bytes.fromhex(
    "89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489"
    "0000000d49444154789c63606060f80f00010401005fe5c34b0000000049454e44ae426082"
)


def xls(sheets):
    """A real BIFF8 workbook from {name: rows}."""
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell is not None:
                    sheet.write(r, c, cell, *([dated] if isinstance(cell, datetime) else []))
    book.save(out := io.BytesIO())
    return out.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def gbk_csv(rows):
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue().encode("gbk")


class _GbkName(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode("gbk"), self.flag_bits


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    """With GBK names and no flag to say so, as Chinese Windows packs a folder."""
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(_GbkName(name), content, compression)
    return out.getvalue()


def yearbook(county):
    """Two villages of one township, with titles, Chinese headings, and codes stored as numbers."""
    seat, town, first, second = (
        int(county + rest) for rest in ("0" * 9, "101000000", "101201000", "101202000")
    )
    return {
        "行政区划代码表": [
            ["行政区划代码", "行政区划名称"],
            *([town, "甲镇"], [first, "甲村"], [second, "乙村"]),
        ],
        "表2 行政区划基本情况": [
            ["某县行政区划基本情况（虚构）"],
            [],
            ["序号", "行政区划代码", "总人口（人）", "土地面积（平方公里）", "资料截止日期"],
            [1, first, 812, 6.5, datetime(2025, 12, 31)],
            [2, second, 430],
        ],
        "危险区基本情况表": [
            ["危险区代码", "行政区划代码", "区内人口", "区内家庭", "区内房屋"],
            [f"{first}01", first, 120, 30, 95],
            [f"{first + 1}01", first + 1, 45, 11],
            [f"{second}01", second, 60, 15, 50],
        ],
        "Dept_B": [
            ["deptcd", "DEPTNM", "ADCD", "OFFICETEL"],
            *(["001", "县防办", seat, "0000-1"], ["002", "甲村村委会", first], ["003", "乙村村委会", second]),
        ],
        "防汛责任人信息表": [
            ["单位代码", "人员代码", "人员姓名", "手机号码"],
            *(
                [1, 1, "指挥长甲", 10000000001],
                [2, 2, "村主任甲", 10000000002],
                [3, 3, "村主任乙", 10000000003],
            ),
        ],
        "县乡村预案表": [
            ["预案ID", "行政区划代码", "县乡村预案标题", "预案地址", "文档状态"],
            [1, first, "甲村预案", r"D:\预案\jia.pdf", 1],
            [2, first, "甲村旧预案", None, "作废"],
            [3, second, "乙村预案", None, 1],
        ],
    }


def send(client, content, filename, path="/v1/imports", **params):
    """Uploads, and gives the import's report."""
    answer = client.post(path, params={"filename": filename, **params}, content=content)
    assert answer.status_code == 202, answer.text

    def ended():
        report = client.get(f"/v1/imports/{answer.json()['id']}").json()
        return report["status"] != "pending" and report

    return eventually(ended)


def errors(report):
    return [
        (f["code"], f["sheet"], f["row"], f["column"]) for f in report["findings"] if f["level"] == "error"
    ]

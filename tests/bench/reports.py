"""The invented report that the benchmarks send."""

from shanhong import places
from shanhong.domain import regions
from tests.harness import county


def typical(code, time, serial=0, warnings=20, stations=50):
    """Message 1 with every field. Each warning has a station in alarm, and every station a reading."""
    records = []
    for n in range(warnings):
        text = {
            "WarnETM": "",
            "WarnNM": f"虚构{n}村山洪准备转移",
            "WarnDesc": f"1小时雨量{45 + n}毫米",
            "remark": serial,
        }
        record = county.warning(
            f"{code}{101 + n // 500}{n % 500 + 1:03d}000", time, serial * 1000 + n, **text
        )
        linked = county.element("Warn_STCD_R", STCD=61200000 + n)
        records.append(record.replace("</WarnRecord>", f"{linked}</WarnRecord>"))
    for n in range(stations):
        fields = {
            "STWarnID": serial * 1000 + n,
            "WarnTypeNM": "山洪",
            "WarnGradeNM": "警戒雨量",
            "STWarnSTM": time,
        }
        fields |= {"STWarnETM": "", "STWarnNM": f"虚构{n}站警戒雨量", "STWarnDesc": "超过阈值", "remark": ""}
        alarm = county.element("STWarnRecord_R", **fields) if n < warnings else ""
        records.append(county.station(61200000 + n, time, 20 + n / 2).replace("</STCD>", f"</STCD>{alarm}"))
    return county.message(code.ljust(15, "0"), time, *records)


def counties(number=2058):
    """So many real county codes, spread evenly over the bundled table."""
    found, waiting = [], list(places.children(regions.NATION))
    while waiting:
        code = waiting.pop()
        if regions.is_county_or_below(code):
            found.append(code[:6])
        else:
            waiting += places.children(code)
    found.sort()
    return [found[index * len(found) // number] for index in range(number)]

"""What the weather and land agencies share during the storm, and a picture from the worst village."""

from datetime import datetime, timedelta

from infra.demo import cast
from infra.demo.base import pictures
from infra.demo.scenes.basedata import await_import
from infra.demo.stage import Demo

ORDER = 35

_FORECAST = "（演示）未来 6 小时，湘中偏北有暴雨，局地大暴雨。"
_OUTLOOK = "（演示）资水中游山区发生滑坡、泥石流的风险较高。"


def play(demo: Demo) -> None:
    weather, land = demo.key("agency", "43", "演示气象共享"), demo.key("agency", "43", "演示国土共享")
    latest = demo.now.replace(minute=demo.now.minute // 6 * 6, second=0)
    extent = ",".join(map(str, pictures.BBOX))

    def share(token: str, kind: str, title: str, at: datetime, content: bytes, **more: str) -> None:
        params = {"kind": kind, "title": f"{title}（演示）", "time": at.isoformat(), **more}
        demo.call("POST", "/v1/products", token, params=params, content=content)

    for hours in (2, 1.6, 1.2, 0.8, 0.4, 0):
        at = latest - timedelta(hours=hours)
        share(weather, "radar", "组合反射率", at, pictures.radar(hours), bbox=extent, filename="radar.png")
    share(weather, "satellite", "红外云图", latest, pictures.clouds(0), bbox=extent, filename="clouds.png")
    until = (latest + timedelta(hours=6)).isoformat()
    for token, kind, title, text in (
        (weather, "forecast", "短时预报", _FORECAST),
        (land, "geohazard", "地质灾害风险", _OUTLOOK),
    ):
        share(
            token,
            kind,
            title,
            latest,
            text.encode(),
            description=text,
            valid_until=until,
            filename=f"{kind}.txt",
        )
    points = demo.call(
        "POST", "/v1/hazard-points", land, params={"filename": "隐患点.json"}, json=_hazard_points()
    )
    await_import(demo, points["id"])
    _photograph(demo)


def _hazard_points() -> list[dict[str, object]]:
    return [
        {
            "HZCD": f"{village.code[:12]}01",
            "NAME": f"{village.name}后山（虚构）",
            "ADCD": village.code,
            "TYPE": ("滑坡", "泥石流", "崩塌")[index],
            "SCALE": "小型",
            "LGTD": round(village.lon + 0.012, 6),
            "LTTD": round(village.lat - 0.009, 6),
            "POPULATION": village.people // 5,
        }
        for county in cast.COUNTIES
        for index, village in enumerate(cast.villages(county)[::2])
    ]


def _photograph(demo: Demo) -> None:
    village = cast.villages("430923")[0]
    params = {
        "region": village.code,
        "filename": "valley.jpg",
        "title": "溪口民房进水（演示绘图）",
        "description": "演示用的绘图，不是现场照片。",
        "taken_at": (demo.now - timedelta(minutes=20)).isoformat(),
        "creator": "预警员甲",
        "category": "灾害现场",
    }
    demo.call(
        "POST", "/v1/media", demo.county_key(village.county), params=params, content=pictures.flooded_valley()
    )

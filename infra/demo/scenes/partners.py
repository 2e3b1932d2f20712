"""A flood warning of the office's own, a draft that waits for approval, a shared county and a saved feed."""

from infra.demo.stage import Demo

ORDER = 60

_CITY = "4309"
_OFFICE = "示例市防汛办（演示）"
_ADVICE = "沿河低洼地带人员做好转移准备，不要涉水过河。"


def play(demo: Demo) -> None:
    officer, leader = demo.key("admin", _CITY, "演示值班员"), demo.key("admin", _CITY, "演示带班领导")
    earlier = demo.call("GET", "/v1/issuances", officer)["items"]
    stages = {each["stage"] for each in earlier}

    def draft(hazard: str, level: str, regions: str, description: str) -> dict[str, object]:
        wording = {"hazard": hazard, "level": level, "regions": regions, "description": description}
        wording |= {"issuer": _OFFICE, "instruction": _ADVICE}
        return dict(demo.call("POST", "/v1/issuances", officer, json=wording))

    if "published" not in stages:
        flood = draft(
            "flood", "yellow", "安化县、桃江县", "（虚构）示例河水位持续上涨，预计 6 小时内超过警戒水位。"
        )
        demo.call("POST", f"/v1/issuances/{flood['id']}/approve", leader, json={"version": flood["version"]})
    if "pending" not in stages:
        draft("flash_flood", "orange", "桃江县", "（虚构）强降雨带东移，预计今夜西部山区发生山洪的可能性大。")
    if not earlier:
        demo.call("POST", "/v1/grants", json={"region": "430923", "to": "430922", "note": "（演示）上游县"})
        demo.call("POST", "/v1/filters", json={"name": "（演示）市政府网站", "region": _CITY})
    demo.say(f"A draft waits for approval by the leader: {demo.url}/console/issuing")

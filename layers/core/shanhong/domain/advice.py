"""General advice for the public. It stands beside the issuer's own instruction and never replaces it."""

from shanhong.domain.warnings import Kind, Level

_AWAY_FROM_WATER = "不要蹚水或驾车通过漫水的道路、桥梁和涵洞。"
_FOLLOW = "留意当地政府和发布单位的最新通知，服从现场指挥。"

_LEAVE_NOW = (
    "立即按转移路线前往安置点，或就近向山坡两侧的高处撤离。",
    "不要顺着河道、沟谷跑，不要返回取财物。",
    "叫上邻居，帮助老人、儿童和行动不便的人。",
    _AWAY_FROM_WATER,
    "接到可以返回的通知之前，不要回到危险区。",
)
_PREPARE_TO_LEAVE = (
    "做好随时转移的准备：带好手机、手电、药品和证件，认清转移路线和安置点。",
    "让老人、儿童和行动不便的人先转移。",
    "离开河道、沟口、陡坡和低洼处，夜间安排人值守。",
    "发现溪水突然变浑、猛涨或断流，或听到轰鸣声，不等通知，立即撤离。",
)
_WATCH_THE_WATER = ("远离河道、堤岸和低洼处，停止涉水作业和游玩。", _AWAY_FROM_WATER, _FOLLOW)

# The first word found in the hazard's name decides, so 雷雨大风 is a thunderstorm before it is a gale.
_BY_HAZARD = (
    (
        ("滑坡", "泥石流", "地质灾害"),
        (
            "离开陡坡、坡脚和沟口。",
            "发现地面开裂、落石或树木歪斜，立即向两侧稳固的高处撤离。",
            _FOLLOW,
        ),
    ),
    (("旱", "枯水"), ("节约用水，优先保证饮用水。", "注意野外用火安全。", _FOLLOW)),
    (("山洪", "洪水", "内涝", "暴雨", "水库", "堤防"), _WATCH_THE_WATER),
    (("雷", "冰雹", "强对流"), ("进入坚固的建筑物，远离大树、电杆和水面。", _FOLLOW)),
    (("台风", "大风"), ("关好门窗，远离广告牌、大树和临时建筑。", "停止水上和高空作业。", _FOLLOW)),
    (("高温",), ("避免在午后外出和露天作业，多喝水，照看好老人和儿童。", _FOLLOW)),
    (("雾", "结冰", "暴雪"), ("减少出行；必须驾车时减速，并加大车距。", _FOLLOW)),
)


def advice(kind: Kind, hazard: str, level: Level) -> tuple[str, ...]:
    if kind is Kind.FLASH_FLOOD and level.rank >= Level.RED.rank:
        return _LEAVE_NOW
    # A county's own grade has no level here. It was serious enough to be sent to the public.
    if kind is Kind.FLASH_FLOOD and level in (Level.ORANGE, Level.UNKNOWN):
        return _PREPARE_TO_LEAVE
    named = (lines for words, lines in _BY_HAZARD if any(word in hazard for word in words))
    return next(named, _WATCH_THE_WATER if kind in (Kind.FLASH_FLOOD, Kind.HYDROLOGY) else (_FOLLOW,))

"""Invented alerts in each dialect, and the standards' own examples."""

import re
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from lxml import etree

from shanhong.domain.times import BEIJING

NOW = datetime.now(BEIJING).replace(microsecond=0)
CAP = "{urn:oasis:names:tc:emergency:cap:1.2}"
AROUND_ZHENGZHOU = "<polygon>34.7,113.6 34.7,113.7 34.8,113.7 34.8,113.6 34.7,113.6</polygon>"


def at(minutes):
    """Counted from an hour ago, so that everything is sent and still in force."""
    return NOW + timedelta(minutes=minutes - 60)


def geocode(code, name="CPEAS Geographic Code"):
    return f"<geocode><valueName>{name}</valueName><value>{code}</value></geocode>"


def cap_info(severity="Severe", area=None, headline="暴雨预警（虚构）", language="zh-CN", extra=""):
    return f"""<info><language>{language}</language><category>Met</category><event>暴雨</event>
<urgency>Expected</urgency><severity>{severity}</severity><certainty>Likely</certainty>
<senderName>示例气象台</senderName><headline>{headline}</headline>
<description>预计 3 小时内降雨量将达 50 毫米以上。</description><instruction>远离河道。</instruction>
{extra}<area><areaDesc>示例区域</areaDesc>{geocode("410102000000") if area is None else area}</area></info>"""


def cap(
    identifier="a", type="Alert", cites=(), minute=0, *, status="Actual", scope="Public", info=None, **more
):
    references = " ".join(f"met@example.cn,{name},{at(-600).isoformat()}" for name in cites)
    if info is None:
        info = "" if type == "Cancel" else cap_info(**more)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="{CAP[1:-1]}"><identifier>{identifier}</identifier><sender>met@example.cn</sender>
<sent>{at(minute).isoformat()}</sent><status>{status}</status><msgType>{type}</msgType><scope>{scope}</scope>
<references>{references}</references>{info}</alert>""".encode()


def qxt_identifier(minute=0, level="RED", sender="410100"):
    return f"{sender}_{at(minute):%Y%m%d%H%M}_RNSMS_{level}_{at(minute):%Y%m%d%H%M}"


def qxt(type="Alert", cites="", minute=0, level="RED", area=None, sender="410100", extra=""):
    area = geocode("410102000000", "CAD-STATS") if area is None else area
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="MeteorologicalDisasterWarningInformationXMLSchema1.0">
<identifier>{qxt_identifier(minute, level, sender)}</identifier><sender>{sender}</sender>
<sent>{at(minute).isoformat()}</sent><status>Actual</status><msgType>{type}</msgType>
<references>{cites}</references>
<info><language>zh-CN</language><MDWI_Name>暴雨预警信号</MDWI_Name>
<MDWI_SeverityCode>{level}</MDWI_SeverityCode><MDWI_TypeCode>RNSMS</MDWI_TypeCode>
<audience>受众甲</audience><effective>{at(minute).isoformat()}</effective><validTime>210</validTime>
<senderName>示例气象台</senderName><headline>示例气象台发布暴雨预警信号（虚构）</headline>
<description>预计 3 小时内降雨量将达 100 毫米以上。</description><instruction>远离河道。</instruction>
<editor>制作员甲</editor><issuer>签发员乙</issuer><contact>0371-65550100</contact>{extra}
<area><areaDesc>示例区域</areaDesc>{area}</area></info></alert>""".encode()


def szdb_identifier(minute=0):
    return f"44030041600000_{at(minute):%Y%m%d%H%M%S}"


def szdb(type="Alert", cites="", minute=0, level="Blue", area="<geocode>440303000000,</geocode>", **more):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="http://ep.sz.gov.cn/alert"><identifier>{szdb_identifier(minute)}</identifier>
<sender>示例市气象局</sender><senderCode>44030041600000</senderCode><phone>0755-85550100</phone>
<sendTime>{at(minute):%Y%m%d%H%M%S}</sendTime><status>Actual</status><msgType>{type}</msgType>
<scope>Public</scope><code><method><methodName>SMS</methodName><message>短信正文</message>
<audienceGrp>G01,G02,</audienceGrp><audenceprt>13800000000 13900000000</audenceprt></method></code>
<secClassification>{more.get("secrecy", "None")}</secClassification><note/><references>{cites}</references>
<info><language>zh-CN</language><eventType>11B03</eventType><urgency>Unknown</urgency>
<severity>{level}</severity><certainty>Unknown</certainty><effective>{at(minute):%Y%m%d%H%M%S}</effective>
<expires/><senderName>签发员乙</senderName><headline>示例市气象局发布暴雨预警（虚构）</headline>
<description>{more.get("text", "预计 12 小时内降雨量将达 50 毫米以上。")}</description>
<instruction>远离河道。</instruction>{more.get("extra", "")}
<area><areaDesc>示例区域</areaDesc>{area}</area></info></alert>""".encode()


def hydrology_record(number=665, **changes):
    return {
        "WRInfoID": number,
        "WRIcon": "http://host.example/flood.png",
        "WRTitle": "示例河洪水蓝色预警（虚构）",
        "WRDetail": "示例河将出现超警洪水。",
        "IYMDH": f"{at(0):%Y-%m-%d %H:%M:%S}",
        "EYMDH": f"{at(600):%Y-%m-%d %H:%M:%S}",
        "LGTD": "111.2",
        "LTTD": "34.77",
        "WRType": "洪水",
        "WRLevel": "蓝色",
        "InfluadArea": "河南省：三门峡市",
        "UnitName": "示例水文局",
        "Url": "/warninfo/665",
    } | changes


def hydrology_xml(*records):
    rows = ("".join(f"<{name}>{value}</{name}>" for name, value in each.items()) for each in records)
    return f"<All><Data>{''.join(f'<Record>{row}</Record>' for row in rows)}</Data></All>".encode()


def annex(shared, standard, number):
    """A worked example from a standard's text, with the damage of its extraction mended."""
    text = (shared / "standards" / f"{standard}.txt").read_text(encoding="utf-8")
    text = text.replace("〈", "<").replace("〉", ">").replace("\\_", "_").replace("```", "")
    example = re.findall(r"<alert xmlns.*?</alert>", text, re.DOTALL)[number]
    example = re.sub(r"</geocode>\s*</geocode>", "</geocode>", example).replace("<est>", "</digest>")
    example = re.sub(r">\s+<", ">\n<", example)
    return example.replace("440307000\n000", "440307000000").replace("预警信\n号", "预警信号").encode()


def key_and_certificate(days=30, key=None):
    """PEM of a new key and of its self-signed certificate."""
    key = key or ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "test signer")])
    now = datetime.now(UTC)
    builder = x509.CertificateBuilder(
        name,
        name,
        key.public_key(),
        x509.random_serial_number(),
        now - timedelta(days=9),
        now + timedelta(days),
    )
    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private.decode(), builder.sign(key, hashes.SHA256()).public_bytes(
        serialization.Encoding.PEM
    ).decode()


def assert_valid(document, schema):
    etree.XMLSchema(file=str(schema)).assertValid(etree.fromstring(document))

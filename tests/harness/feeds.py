"""Reading the public feeds as their readers do."""

import feedparser
from lxml import etree


def titles(name, answer):
    assert answer.status_code == 200, answer.text
    if name == "hydrology.xml":
        return etree.fromstring(answer.content).xpath("Data/Record/WRTitle/text()")
    if name == "hydrology.json":
        return [record["WRTitle"] for record in answer.json()["Data"]]
    if name == "warnings.geojson":
        return [feature["properties"]["headline"] for feature in answer.json()["features"]]
    parsed = feedparser.parse(
        answer.content, response_headers={"content-type": answer.headers["content-type"]}
    )
    assert not parsed.bozo, parsed.bozo_exception
    return [entry.title for entry in parsed.entries]


def listed(stack, name, **params):
    return titles(name, stack.http.get(f"/feeds/{name}", params=params))

"""The short cuts that reads of thousands of items take give what the libraries would."""

from datetime import timedelta
from unittest import mock

import pytest
from pynamodb.models import Model

from shanhong import settings
from shanhong.services import place_names
from shanhong.services.county.queries import Query
from shanhong.store import aws
from shanhong.store.items import Item
from shanhong.web.boards import queries, results
from tests.harness import county
from tests.harness.calls import watching

COUNTY = "361121"
REGION = COUNTY.ljust(15, "0")
NOON = county.ago(hours=8)


def hour(number):
    return NOON + timedelta(hours=number)


@pytest.fixture(scope="module", autouse=True)
def reported(stack):
    """The second report restates the first; the third is of another township."""
    sender = stack.key("county", COUNTY)
    for township, start, end, houses in (("100", 0, 3, 5), ("100", 2, 4, 9), ("101", 0, 1, 2)):
        row = county.damage(COUNTY + township, hour(start), hour(end), Collapsehouse=houses)
        county.send(sender, county.message(COUNTY, hour(end), row))


def damage_query():
    return {
        "TableName": settings.current().records_table,
        "KeyConditionExpression": "pk = :pk AND begins_with(sk, :sk)",
        "ExpressionAttributeValues": {":pk": {"S": "damage#36"}, ":sk": {"S": COUNTY}},
        "Limit": 2,
    }


def test_answers_are_parsed_as_botocore_parses_them(stack):
    def both(operation, request):
        clients = aws.client("dynamodb"), stack.aws("dynamodb")
        own, plain = (getattr(client, operation)(**request) | {"ResponseMetadata": 0} for client in clients)
        assert own == plain
        return own

    found = both("query", damage_query())
    assert len(found["Items"]) == 2
    table, key = settings.current().records_table, found["LastEvaluatedKey"]
    fetched = both("batch_get_item", {"RequestItems": {table: {"Keys": [key]}}})
    assert fetched["Responses"][table] == found["Items"][1:]


def test_a_refused_query_still_raises_its_own_error():
    client = aws.client("dynamodb")
    with pytest.raises(client.exceptions.ResourceNotFoundException):
        client.query(**damage_query() | {"TableName": "absent"})


def test_items_are_built_as_pynamodb_builds_them(stack):
    raw = stack.aws("dynamodb").query(**damage_query())["Items"][0]
    raw |= {"ttl": {"NULL": True}, "added_later": {"S": "x"}}
    expected = Model.from_raw_data.__func__(Item, raw).attribute_values
    assert {"pk", "rev", "body", "at"} <= expected.keys()
    assert Item.from_raw_data(raw).attribute_values == expected


@pytest.mark.parametrize(
    ("until", "counted"),
    [(5, [(9, "计入"), (5, "已被续报替代"), (2, "计入")]), (1.5, [(5, "计入"), (2, "计入")])],
    ids=["restated in the period", "restated after it"],
)
def test_the_rows_marked_as_counted_are_those_in_the_total_and_are_read_once(until, counted):
    with watching() as calls:
        result = queries.damage(Query(REGION, hour(0), hour(until)))
    assert [(row[-3], row[-1]) for row in result.details.rows] == counted
    assert result.by_division.total[-1] == sum(houses for houses, mark in counted if mark == "计入")
    assert sum("damage#" in str(call.params) for call in calls) == 1


def test_a_place_is_named_only_when_its_row_is_shown():
    with mock.patch.object(place_names, "name", return_value="某地") as name:
        rows = queries.damage(Query(f"{COUNTY}100000000", hour(0), hour(5))).details.rows
        name.assert_not_called()
        assert rows[0][0].text == "某地"


def test_a_list_that_is_cut_keeps_its_whole_total(monkeypatch):
    monkeypatch.setattr(results, "MAX_ROWS", 1)
    result = queries.damage(Query(REGION, hour(0), hour(5)))
    assert (result.cut, len(result.details.rows), result.by_division.total[-1]) == (True, 2, 11)

"""The local front behaves as API Gateway does where the hub depends on it."""

import boto3
import pytest
from botocore.exceptions import ClientError

from shanhong.store.blobs import FILES
from tests.harness.county import JSON, ago, message, warning

COUNTY = "640121"


def report(number):
    return message(COUNTY, ago(minutes=1), warning(f"{COUNTY}1002{number:02}", ago(minutes=1), number))


def test_a_gbk_body_with_no_content_type_is_archived_byte_for_byte(stack):
    county, body = stack.key("county", COUNTY), report(1).decode().encode("gbk")
    answer = county.post("/v1/reports", content=body, headers=JSON)
    assert "content-type" not in answer.request.headers
    assert county.get(f"/v1/messages/{answer.json()['id']}/raw").content == body


def test_a_sender_cannot_choose_the_address_that_the_log_shows(stack):
    county = stack.key("county", COUNTY)
    receipt = county.post("/v1/reports", content=report(2), headers=JSON | {"X-Forwarded-For": "192.0.2.7"})
    assert county.get(f"/v1/messages/{receipt.json()['id']}").json()["ip"] == "127.0.0.1"


@pytest.mark.parametrize("body", [b" " * 7_000_000, iter([b" " * 1_000_000] * 7)], ids=["sized", "chunked"])
def test_a_body_that_lambda_could_not_take_is_refused_as_a_problem(stack, body):
    answer = stack.admin.post("/v1/reports", content=body)
    assert (answer.status_code, answer.headers["content-type"]) == (413, "application/problem+json")
    assert "4 MB" in answer.json()["detail"]


def test_links_keep_the_stage_prefix_under_it_and_have_none_at_the_root(stack):
    assert "/live/" in stack.http.get(f"{stack.staged_url}/docs").text
    assert "/live/" not in stack.http.get("/docs").text


def test_the_emulator_refuses_a_caller_whom_no_policy_allows(stack):
    stack.aws("iam").create_user(UserName="nobody")
    key = stack.aws("iam").create_access_key(UserName="nobody")["AccessKey"]
    dynamodb = boto3.Session(key["AccessKeyId"], key["SecretAccessKey"]).client("dynamodb")
    with pytest.raises(ClientError, match="AccessDenied"):
        dynamodb.scan(TableName=stack.env["SHANHONG_OFFICE_TABLE"])


def test_a_web_page_may_use_a_presigned_upload_and_nothing_else_of_the_emulator(stack):
    page = {"Origin": stack.url}
    assert stack.http.put(FILES.upload_url("tmp/from-a-page"), content=b"1", headers=page).status_code == 200
    assert stack.http.get(f"{stack.aws_url}/_ministack/health").status_code == 200
    assert stack.http.get(f"{stack.aws_url}/_ministack/health", headers=page).status_code == 403

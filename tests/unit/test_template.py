"""What cfn-lint cannot see: features the China regions lack, and promises the template must keep."""

import json
import re

import pytest

from infra import paths, template

TEXT = paths.TEMPLATE.read_text(encoding="utf-8")


class _NoManagedPolicies:
    def load(self):
        return {}


def expand(layer="layer.zip"):
    """The resources that CloudFormation gets once SAM has done its part."""
    from samtranslator.translator.transform import transform

    document = template.load()
    for name, function in template.functions(document).items():
        function["CodeUri"] = f"s3://code/{name}.zip"
    document["Resources"]["CoreLayer"]["Properties"]["ContentUri"] = f"s3://code/{layer}"
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("AWS_REGION", "cn-northwest-1")
        environment.setenv("AWS_DEFAULT_REGION", "cn-northwest-1")
        return transform(document, {"AdminTokenSha256": ""}, _NoManagedPolicies())


@pytest.fixture(scope="module")
def written():
    return template.load()


@pytest.fixture(scope="module")
def expanded():
    return expand()


def listed(value):
    return value if isinstance(value, list) else [value]


def statements(node):
    if isinstance(node, dict):
        if node.get("Effect") == "Allow":
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from statements(child)


def allowed(expanded, function):
    """(action, resource) for all that a function's role may do, whichever way the conditions go."""
    role = expanded["Resources"][f"{function}Role"]["Properties"]
    named = re.findall(r'"Ref": "(\w+)"', json.dumps(role["ManagedPolicyArns"]))
    policies = [role.get("Policies"), *(expanded["Resources"][name] for name in named)]
    return {
        (action, json.dumps(resource))
        for statement in statements(policies)
        for action in listed(statement["Action"])
        for resource in listed(statement.get("Resource", "all but some"))
    }


def test_every_function_has_its_code_and_all_code_is_deployed(written):
    deployed = {paths.PROJECT / function["CodeUri"] for function in template.functions(written).values()}
    assert deployed == {handler.parent for handler in paths.PROJECT.glob("functions/*/handler.py")}


def test_no_address_assumes_the_global_partition():
    assert "arn:aws:" not in TEXT
    assert re.findall(r"\S*amazonaws\.com\S*", re.sub(r"Service: \w+\.amazonaws\.com", "", TEXT)) == []


def test_nothing_is_used_that_the_china_regions_lack(expanded):
    kinds = {resource["Type"] for resource in expanded["Resources"].values()}
    assert not [kind for kind in kinds if re.search("Cognito|CloudFront|Lambda::Url|ApiGatewayV2", kind)]
    for function in template.resources(expanded, "AWS::Lambda::Function").values():
        assert not {"SnapStart", "TracingConfig"} & function.keys()
    (api,) = template.resources(expanded, "AWS::ApiGateway::RestApi").values()
    assert api["EndpointConfiguration"]["Types"] == ["REGIONAL"]


def test_the_gateway_passes_every_body_as_bytes_on_one_throttled_stage(expanded):
    (api,) = template.resources(expanded, "AWS::ApiGateway::RestApi").values()
    (stage,) = template.resources(expanded, "AWS::ApiGateway::Stage").values()
    assert api["BinaryMediaTypes"] == ["*/*"]
    limits = {each["ResourcePath"][1:].replace("~1", "/"): each for each in stage["MethodSettings"]}
    assert limits.keys() - api["Body"]["paths"].keys() == {"*"}
    assert limits["/v1/reports"]["ThrottlingBurstLimit"] >= 2058
    assert "/feeds/{proxy+}" in limits


def test_functions_behind_the_gateway_end_before_it_gives_up(expanded):
    functions = template.resources(expanded, "AWS::Lambda::Function")
    assert max(functions[name]["Timeout"] for name in ("IngestFunction", "ApiFunction")) <= 29


def test_ingest_may_write_nothing_but_the_archive_and_the_log(expanded):
    reads = ("GetItem", "Query", "ConditionCheckItem")
    assert {each for each in allowed(expanded, "IngestFunction") if not each[0].endswith(reads)} == {
        ("s3:PutObject", '{"Fn::Sub": "${ArchiveBucket.Arn}/*"}'),
        ("dynamodb:UpdateItem", '{"Fn::GetAtt": ["MessagesTable", "Arn"]}'),
    }


@pytest.mark.parametrize("function", template.functions(template.load()))
def test_no_function_may_scan_use_a_wildcard_or_erase_a_message(expanded, function):
    permissions = allowed(expanded, function)
    assert permissions
    for action, resource in permissions:
        assert "*" not in action and action != "dynamodb:Scan" and resource != '"*"'
        if re.search("Delete|BatchWrite", action):
            assert not re.search("Archive|Messages", resource)


@pytest.mark.parametrize("function", template.functions(template.load()))
def test_each_role_stays_within_the_ten_managed_policies_of_iam(expanded, function):
    assert len(expanded["Resources"][f"{function}Role"]["Properties"]["ManagedPolicyArns"]) <= 10


def test_data_is_encrypted_recoverable_and_outlives_the_stack(written):
    tables = template.resources(written, "AWS::DynamoDB::Table")
    buckets = template.resources(written, "AWS::S3::Bucket")
    backed_up = written["Resources"]["BackupSelection"]["Properties"]["BackupSelection"]["Resources"]
    assert {arn["Fn::GetAtt"][0] for arn in backed_up} == tables.keys()
    for table in tables.values():
        assert table["SSESpecification"]["SSEEnabled"]
        assert table["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"]
    for bucket in buckets.values():
        assert bucket["BucketEncryption"] and bucket["VersioningConfiguration"]["Status"] == "Enabled"
        assert list(bucket["PublicAccessBlockConfiguration"].values()) == [True] * 4
    for name in [*tables, *buckets]:
        assert written["Resources"][name]["DeletionPolicy"].startswith("Retain")
        assert written["Resources"][name]["UpdateReplacePolicy"] == "Retain"


def test_stream_readers_give_up_on_a_bad_record_into_a_queue_and_are_two_a_table_at_most(expanded):
    mappings = template.resources(expanded, "AWS::Lambda::EventSourceMapping").values()
    streams = [each for each in mappings if each["EventSourceArn"]["Fn::GetAtt"][1] == "StreamArn"]
    tables = [each["EventSourceArn"]["Fn::GetAtt"][0] for each in streams]
    assert max(map(tables.count, tables)) <= 2
    for mapping in streams:
        assert mapping["StartingPosition"] == "TRIM_HORIZON"
        assert mapping["FilterCriteria"]["Filters"]
        assert mapping["FunctionResponseTypes"] == ["ReportBatchItemFailures"]
        assert 0 < mapping["MaximumRetryAttempts"] <= 10
        assert mapping["DestinationConfig"]["OnFailure"]["Destination"] == {
            "Fn::GetAtt": ["FailureQueue", "Arn"]
        }


def test_a_new_layer_or_admin_token_moves_the_ingest_alias_to_a_new_version(expanded):
    (before,) = template.resources(expanded, "AWS::Lambda::Version").items()
    (after,) = template.resources(expand(layer="newer.zip"), "AWS::Lambda::Version").items()
    assert before[0] != after[0]
    assert "${AdminTokenSha256}" in before[1]["Description"]["Fn::Sub"]


def test_every_alarm_reaches_people_and_has_a_runbook_entry(written):
    runbook = (paths.PROJECT / "docs/runbook.md").read_text(encoding="utf-8")
    alarms = template.resources(written, "AWS::CloudWatch::Alarm")
    assert {f"{name}Alarm" for name in re.findall(r"^### (\w+)$", runbook, re.MULTILINE)} == alarms.keys()
    assert all(alarm["AlarmActions"] == [{"Ref": "AlarmsTopic"}] for alarm in alarms.values())
    assert "KmsMasterKeyId" not in template.resources(written, "AWS::SNS::Topic")["AlarmsTopic"]


def test_every_function_is_watched_by_an_alarm(written):
    alarms = json.dumps(template.resources(written, "AWS::CloudWatch::Alarm"))
    watched = set(
        re.findall(r'"Errors", "Dimensions": \[{"Name": "FunctionName", "Value": {"Ref": "(\w+)"', alarms)
    )
    assert template.functions(written).keys() - watched == {"CanaryFunction"}  # It has an alarm of its own.


def test_every_parameter_is_documented(written):
    guide = (paths.PROJECT / "docs/deploy.md").read_text(encoding="utf-8")
    assert [name for name in written["Parameters"] if f"`{name}`" not in guide] == []


def test_the_gateways_own_errors_are_ascii_and_read_as_json_in_both_languages(written):
    assert TEXT.isascii()
    responses = written["Resources"]["Api"]["Properties"]["GatewayResponses"]
    bodies = [
        each["ResponseTemplates"]["application/json"]
        for name, each in responses.items()
        if name != "DEFAULT_4XX"
    ]
    bodies.append(written["Resources"]["WebAcl"]["Properties"]["CustomResponseBodies"]["TooMany"]["Content"])
    assert all(re.fullmatch(r".*重发。 [A-Z].*\.", json.loads(body)["detail"]) for body in bodies)

import pytest

from shanhong.web.adapter import stage_prefix


@pytest.mark.parametrize(
    ("sent", "path", "prefix"),
    [
        ("/v1/warnings", "/v1/warnings", ""),
        ("/live/v1/warnings", "/v1/warnings", "/live"),
        ("/hub/v1/warnings", "/hub/v1/warnings", "/hub"),
    ],
    ids=["custom domain", "stage", "base path"],
)
def test_the_prefix_of_links_is_found_however_the_api_is_reached(sent, path, prefix):
    event = {"resource": "/{proxy+}", "path": path, "pathParameters": {"proxy": "v1/warnings"}}
    assert stage_prefix(event | {"requestContext": {"path": sent}}) == prefix

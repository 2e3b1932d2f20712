"""Is the hub up?"""

from fastapi import APIRouter

from shanhong import __version__
from shanhong.domain.times import iso
from shanhong.services import keys
from shanhong.web.access import PUBLIC, Caller
from shanhong.web.params import Now

router = APIRouter(prefix="/v1", tags=["Hub"])


@router.api_route("/health", methods=["HEAD"], dependencies=[PUBLIC], include_in_schema=False)
@router.get("/health", dependencies=[PUBLIC])
def health(now: Now) -> dict[str, str]:
    """200 when the store answers. `time` lets a sender check its clock."""
    keys.check_store()
    return {"status": "ok", "version": __version__, "time": iso(now)}


@router.get("/whoami")
def whoami(principal: Caller) -> dict[str, object]:
    """The name, role and region of your key: a connection test that sends nothing."""
    return {"id": principal.id, "name": principal.name, "role": principal.role, "region": principal.region}

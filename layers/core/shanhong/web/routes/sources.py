"""The certificates of sources that sign their alerts."""

from typing import Annotated, Any

from fastapi import APIRouter, Path
from pydantic import BaseModel, ConfigDict, Field

from shanhong.services.alerts import signers
from shanhong.web.access import Admin
from shanhong.web.params import Now

router = APIRouter(prefix="/v1/sources/{source}/certificate", tags=["Alerts"])

_Source = Annotated[str, Path(max_length=200, description="The `name` of the source's keys.")]


class Registration(BaseModel):
    model_config = ConfigDict(extra="forbid")

    certificate: str = Field(max_length=40_000, description="PEM. Give two while the key is being changed.")
    required: bool = Field(default=False, description="Refuse this source's unsigned alerts.")


@router.put("")
def register_certificate(source: _Source, body: Registration, admin: Admin, now: Now) -> dict[str, Any]:
    """From now on, an alert of this source whose signature does not verify is rejected."""
    signer = signers.register(source, body.certificate, required=body.required, caller=admin, now=now)
    return signers.described(signer)


@router.get("")
def get_certificate(source: _Source, admin: Admin) -> dict[str, Any]:
    return signers.described(signers.get(source, admin))


@router.delete("", status_code=204)
def remove_certificate(source: _Source, admin: Admin, now: Now) -> None:
    signers.remove(source, admin, now)

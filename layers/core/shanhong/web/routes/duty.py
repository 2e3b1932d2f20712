"""The mobile duty platform: its typed API, its SOAP services and the app at /m."""

from fastapi import APIRouter

from shanhong.duty.web import soap
from shanhong.duty.web.api import office, registers, reports, texts
from shanhong.duty.web.phone import account, field, home, install, lookups
from shanhong.duty.web.phone import reports as phone_reports
from shanhong.duty.web.phone import texts as phone_texts

_PARTS = (
    reports,
    office,
    registers,
    texts,
    soap,
    home,
    account,
    phone_reports,
    lookups,
    phone_texts,
    field,
    install,
)

router = APIRouter(routes=[route for part in _PARTS for route in part.router.routes])

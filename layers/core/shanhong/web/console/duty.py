"""The management pages of the mobile duty platform."""

from fastapi import APIRouter

from shanhong.domain.users import Right
from shanhong.duty.web.desk import office, registers, reports
from shanhong.web.shell.navigation import NavItem

NAV = [
    NavItem("值班要情", "/console/duty/reports", "值班", 60, "report"),
    NavItem("值班动态", "/console/duty/roster", "值班", 61, "calendar"),
    NavItem("通讯录", "/console/duty/contacts", "值班", 62, "phone"),
    NavItem("预案", "/console/duty/plans", "值班", 63, "book"),
    NavItem("短信", "/console/duty/sms", "值班", 64, "mail", Right.SEND_SMS),
]

# Registers come last: their address matches any other of two steps.
router = APIRouter(routes=[route for part in (reports, office, registers) for route in part.router.routes])

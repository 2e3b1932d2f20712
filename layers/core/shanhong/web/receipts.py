"""A receipt as the answer of a FastAPI route."""

from fastapi import Request, Response

from shanhong.domain.messages import Receipt
from shanhong.formats import receipts
from shanhong.web.problems import as_response


def receipt_response(receipt: Receipt, request: Request) -> Response:
    return as_response(receipts.answer(receipt, request.headers.get("accept", "")))

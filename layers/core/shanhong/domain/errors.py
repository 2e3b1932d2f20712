"""Refusals that a caller can act on. Each kind has one HTTP status."""


class HubError(Exception):
    status = 400

    def __init__(self, chinese: str, english: str) -> None:
        super().__init__(f"{chinese} / {english}")
        self.chinese = chinese
        self.english = english


class InvalidError(HubError):
    status = 400


class UnauthenticatedError(HubError):
    status = 401


class ForbiddenError(HubError):
    status = 403


class NotFoundError(HubError):
    status = 404


class ConflictError(HubError):
    status = 409


class TooLargeError(HubError):
    status = 413


class TooManyRequestsError(HubError):
    status = 429


class UnavailableError(HubError):
    """Trying again can help."""

    status = 503

"""`shanhong serve --demo`: an invented storm over real counties, played through the HTTP API."""

from infra.demo.player import play

__all__ = ["play"]

"""Field capture into the media store, and the registered cameras."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from fastapi import Response

from shanhong.duty.services import watch
from shanhong.duty.web.phone.screen import OnScreen, phone_router
from shanhong.services.basedata import assets, rows
from shanhong.web.basedata.transfer import storage_csp

router = phone_router()

_CAMERAS_SHOWN = 200
_WEB = re.compile(r"https?://[\w.-]+(:\d+)?(?=[/?]|$)", re.ASCII | re.IGNORECASE)
_FOR_OTHER_PLAYERS = ("rtsp://", "rtsps://", "rtmp://", "rtmps://")


@dataclass(frozen=True)
class Camera:
    id: str
    name: str
    work: str
    county: str
    url: str

    @property
    def origin(self) -> str:
        """Empty unless a browser can fetch the stream, and the address is fit to stand in a header."""
        return found[0] if (found := _WEB.match(self.url)) else ""

    @property
    def player(self) -> str:
        if not self.origin:
            return ""
        return (
            "image"
            if urlsplit(self.url).path.lower().endswith((".jpg", ".jpeg", ".png", ".mjpg", ".mjpeg"))
            else "video"
        )


@router.get("/capture")
def capture(screen: OnScreen, warning: str = "", cursor: str | None = None) -> Response:
    caller = screen.caller
    about = watch.one(caller, warning).warning if warning else None
    return screen.render(
        "capture",
        "现场采集",
        back=f"/m/warnings/{about.id}" if about else "/m",
        csp=storage_csp(),
        warning=about,
        region=about.extent if about and caller.covers(about.extent) else caller.office,
        page=assets.media(caller.office, limit=12, cursor=cursor),
    )


@router.get("/cameras")
def cameras(screen: OnScreen, q: str = "", camera: str = "") -> Response:
    known = [_camera(row) for row in rows.rows("Camera_B", screen.caller.office)]
    chosen = next((each for each in known if each.id == camera), None)
    # The page may load from this one relay and from no other outside address.
    sources = f"'self' {chosen.origin}" if chosen else "'self'"
    return screen.render(
        "cameras",
        "视频监控",
        back="/m",
        csp={"media-src": sources, "img-src": f"{sources} data:"},
        chosen=chosen,
        words=q,
        cameras=[each for each in known if q.strip() in f"{each.name} {each.work}"][:_CAMERAS_SHOWN],
    )


def _camera(row: Mapping[str, object]) -> Camera:
    county, code, name, work, url = (
        str(row.get(key) or "") for key in ("COUNTY", "CAMCD", "NAME", "WORKNM", "URL")
    )
    playable = _WEB.match(url) or url.lower().startswith(_FOR_OTHER_PLAYERS)
    return Camera(f"{county[:6]}-{code}", name, work, county, url if playable else "")

"""What makes the pages an installable app that opens without a network."""

import json

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from shanhong.duty.web.phone.screen import phone_router, render
from shanhong.web.access import PUBLIC
from shanhong.web.shell import assets
from shanhong.web.shell.templating import link

router = phone_router()

_BORROWED = ("css/base.css", "css/components.css", "js/api.js", "js/dom.js", "favicon.svg")


@router.get("/app.webmanifest", dependencies=[PUBLIC])
def manifest(request: Request) -> Response:
    icons = [
        {
            "src": link(request, assets.path_of(f"duty/icon-{size}.png")),
            "sizes": f"{size}x{size}",
            "type": "image/png",
            "purpose": purpose,
        }
        for size in (192, 512)
        for purpose in ("any", "maskable")
    ]
    described = {"name": "移动值班 · 山洪预警中心", "short_name": "移动值班", "lang": "zh-CN", "icons": icons}
    placed = dict.fromkeys(("id", "start_url", "scope"), link(request, "/m"))
    looks = {"display": "standalone", "background_color": "#0e1217", "theme_color": "#0e1217"}
    return JSONResponse(described | placed | looks, media_type="application/manifest+json")


@router.get("/worker.js", dependencies=[PUBLIC])
def worker(request: Request) -> Response:
    own = (name for name in assets.files() if name.startswith("duty/") and name.endswith((".css", ".js")))
    shell = {
        "cache": f"shanhong-m-shell-{assets.version()}",
        "files": [link(request, assets.path_of(name)) for name in (*_BORROWED, *own)],
        "offline": link(request, "/m/offline"),
    }
    source = f"const SHELL = {json.dumps(shell)};\n{assets.files()['duty/worker.js'].read_text('utf-8')}"
    # Without this header a worker at /m/worker.js could look after /m/..., but not /m itself.
    headers = {"Service-Worker-Allowed": link(request, "/m"), "Cache-Control": "no-cache"}
    return Response(source, media_type="text/javascript", headers=headers)


@router.get("/offline", dependencies=[PUBLIC])
def offline(request: Request) -> Response:
    return render(request, "offline", "没有网络")

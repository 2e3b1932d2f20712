"""Run the scenes, then say where to look."""

import importlib
import pkgutil
import sys

import httpx

from infra.demo import scenes
from infra.demo.stage import Demo
from infra.errors import CommandError

FINISHED = "The demo is ready."


def play(base_url: str, admin_token: str) -> None:
    demo = Demo(base_url, admin_token)
    modules = [
        importlib.import_module(f"{scenes.__name__}.{found.name}")
        for found in pkgutil.iter_modules(scenes.__path__)
    ]
    print("Playing an invented storm over four real counties in Hunan...", flush=True)
    with demo.http:
        for scene in sorted(
            (module for module in modules if hasattr(module, "play")), key=lambda each: each.ORDER
        ):
            try:
                scene.play(demo)
                demo.settle()
            except (CommandError, httpx.HTTPError) as failure:
                print(
                    f"shanhong: the demo's scene {scene.__name__} failed: {failure}",
                    file=sys.stderr,
                    flush=True,
                )
    print(f"\n{FINISHED} 演示数据均为虚构。Every village, station, warning and figure in it is invented.")
    print(f"  Public page    {base_url}/")
    print(f"  Duty console   {base_url}/console")
    print(f"  Mobile app     {base_url}/m")
    print(f"  Feeds          {base_url}/feeds/rss.xml (also atom.xml, hydrology.json, warnings.geojson)")
    print(f"  API reference  {base_url}/docs")
    print("\n".join(demo.notes), flush=True)

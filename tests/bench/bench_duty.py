"""How the duty platform grows: ten times the address book, and ten times the offices under a red warning."""

import os
import tempfile
import time
from datetime import timedelta

from shanhong import clock
from shanhong.duty.services import schedule
from tests.harness import county
from tests.harness.duty import Room
from tests.harness.polling import eventually
from tests.harness.stack import Stack


def timed(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def address_book(stack, rows):
    room = Room(stack).staff()
    lines = (f"人员{n},单位{n // 20},科员,140{n:08}\n" for n in range(rows - 2))
    sheet = ("姓名,单位,职务,手机\n" + "".join(lines)).encode()
    compare, upload = timed(lambda: room.call("POST", "/workbooks/people", content=sheet))
    write, _ = timed(lambda: room.call("POST", f"/workbooks/people/{upload['id']}", json={}))
    officer = room.session(room.officer)
    pages = {
        path: min(timed(lambda p=path: officer.get(p).raise_for_status())[0] for _ in range(3))
        for path in ("/m", "/m/contacts", "/m/pulse")
    }
    return {"compare": compare, "write": write} | pages


def escalation(stack, city, offices):
    start = county.ago(minutes=1)
    for number in range(10, 10 + offices):
        room = Room(stack, f"{city}{number}").staff()
        room.call("PATCH", "/settings", json={"officer_minutes": 60})
        record = county.warning(f"{room.region}100201000", start, grade="立即转移")
        county.send(room.admin, county.message(room.region, start, record))
    region = city.ljust(15, "0")
    eventually(lambda: schedule.run(clock.now(), region)["offices"] == offices)
    return {
        "calling the officers": timed(lambda: schedule.run(clock.now() + timedelta(minutes=61), region))[0]
    }


def show(title, small, large):
    print(title)
    for name in small:
        print(f"  {name:22} {small[name]:6.2f} s {large[name]:6.2f} s   x{large[name] / small[name]:.1f}")


def main():
    with tempfile.TemporaryDirectory() as data, Stack(data) as stack:
        os.environ.update(stack.env)
        address_book(stack, 10)  # warms the function
        show("Address book of 500 and of 5,000 people", address_book(stack, 500), address_book(stack, 5000))
        show(
            "8 and 80 offices, each with a red warning",
            escalation(stack, "6111", 8),
            escalation(stack, "6112", 80),
        )


if __name__ == "__main__":
    main()

import time


def eventually(check, timeout=60):
    """Call `check` until it returns something true without an AssertionError, and return that."""
    deadline = time.monotonic() + timeout
    pause = 0.05
    while True:
        late = time.monotonic() > deadline
        try:
            if result := check():
                return result
        except AssertionError:
            if late:
                raise
        else:
            assert not late, f"after {timeout} s the check still gives {result!r}"
        time.sleep(pause)
        pause = min(pause * 1.5, 1)

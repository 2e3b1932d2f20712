import itertools

import pytest

_numbers = itertools.count(1)


@pytest.fixture
def county(stack):
    """Gives the key of a county that no other test uses. `city` puts several in one city."""

    def new(city="5291"):
        code = f"{city}{next(_numbers):02d}"
        client = stack.key("county", code)
        client.code = code
        return client

    return new

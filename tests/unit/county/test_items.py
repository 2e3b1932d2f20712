import random
from types import SimpleNamespace

import pytest

from shanhong.domain.errors import TooLargeError
from shanhong.domain.records import Measure
from shanhong.store import items


def stored(document, version=items.FORMAT_VERSION):
    return SimpleNamespace(pk="measure#1", fv=version, body=items.encode(document))


@pytest.mark.parametrize("text", ["巡查", "巡查山塘" * 1000])
def test_a_document_comes_back_whole_and_small(text):
    item = stored(Measure("水利局", text))
    assert items.decode(item, Measure) == Measure("水利局", text)
    assert len(item.body) < 200


def test_half_a_surrogate_pair_does_not_stop_a_record_being_stored():
    assert items.decode(stored(Measure("水\ud800局")), Measure).department == "水?局"


def test_an_item_of_a_later_release_is_refused_and_not_misread():
    with pytest.raises(items.NewerFormatError):
        items.decode(stored(Measure("水利局"), items.FORMAT_VERSION + 1), Measure)


def test_a_document_past_dynamodbs_limit_is_refused():
    with pytest.raises(TooLargeError):
        items.encode(random.Random(1).randbytes(500_000))

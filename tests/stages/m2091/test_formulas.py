import numpy as np
import pandas as pd
import pytest

from specneed.pipeline.schema.errors import CaseError
from specneed.stages.m2091 import sum_hours
from specneed.stages.m2091.tables import effective_kbps


def split(start, end, service):
    labels = {"satellite": "s", "beam": "b", "ges": "g", "aes": "a", "service": service}
    record = pd.DataFrame([{**labels, "case": 0, "forward_kbit": 120.0, "return_kbit": 12.0}])
    record = record.astype(dict.fromkeys(labels, "category"))
    record = record.assign(
        start=pd.Timestamp(f"1970-01-01 {start}Z"), end=pd.Timestamp(f"1970-01-01 {end}Z")
    )
    pieces, _ = sum_hours.split_by_hour(record, np.array([True]))
    return pieces[["hour", "traffic_minutes", "forward_kbit", "return_kbit"]].to_numpy().tolist()


def test_a_record_is_split_by_time():
    assert split("09:45", "11:45", "voice") == [[9, 15, 0, 0], [10, 60, 0, 0], [11, 45, 0, 0]]
    assert split("09:45", "11:45", "data") == [[9, 0, 15, 1.5], [10, 0, 60, 6], [11, 0, 45, 4.5]]


def test_a_record_that_ends_on_the_hour_stays_out_of_the_next():
    assert split("09:30", "10:00", "bb_isdn") == [[9, 30, 0, 0]]


def test_a_record_of_no_length_falls_in_the_hour_of_its_start():
    assert split("10:00", "10:00", "data") == [[10, 0, 120, 12]]


def test_too_many_pieces_are_refused_before_they_are_made(monkeypatch):
    monkeypatch.setattr(sum_hours, "MOST_PIECES", 5)
    with pytest.raises(CaseError, match="limit of 5 clock hours"):
        split("01:00", "07:00", "voice")


def test_effective_rates():
    carriers = pd.DataFrame(
        # Three Classic Aero P channels, and one with an embedded word and retransmissions.
        [
            [0.6, 0.024, 0.5, 0, 0],
            [1.2, 0.048, 0.5, 0, 0],
            [10.5, 0.516, 0.5, 0, 0],
            [34, 4, 0.5, 1, 0.5],
        ],
        columns=["rate_kbps", "overhead_kbps", "code_rate", "embedded_word_kbps", "retransmission"],
    )
    assert effective_kbps(carriers) == pytest.approx([0.288, 0.576, 4.992, 7])

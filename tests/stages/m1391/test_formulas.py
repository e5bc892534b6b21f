import numpy as np
import pytest

from specneed.stages.m1391.convert_forecast import beam_share, monthly_hours, monthly_mbyte
from specneed.stages.m1391.count_carriers import packet_carriers

VOLUME = np.array([9, np.nan]), np.array([np.nan, 1200])  # Mbyte, or minutes


def test_share_of_a_month_in_one_beams_busy_hour():
    assert beam_share(0.1, 0.5, 0.8, days=25, beams=4) == pytest.approx(0.0004)


def test_minutes_become_mbyte_at_the_codec_rate():
    # 4 kbit/s is 30 kbyte a minute.
    assert monthly_mbyte(*VOLUME, np.array([np.nan, 4])) == pytest.approx([9, 36])


def test_mbyte_become_hours_at_the_carrier_rate():
    # 10 kbit/s is 4.5 Mbyte an hour.
    assert monthly_hours(*VOLUME, np.array([10, np.nan])) == pytest.approx([2, 20])


def test_packet_carriers():
    # 400 kbit/s is 180 Mbyte an hour, and 144 at a load of 80 %.
    assert packet_carriers(np.array([360]), np.array([0.8]), np.array([400])) == pytest.approx(2.5)

"""The fixed labels of M.1768, in their natural order."""

from itertools import combinations

CATEGORIES = tuple(f"SC{number}" for number in range(1, 21))
ENVIRONMENTS = tuple(f"SE{number}" for number in range(1, 7))
TELEDENSITIES = ("dense_urban", "suburban", "rural")
LAYERS = ("macro", "micro", "pico", "hotspot")  # widest first
MACRO, MICRO, PICO, HOTSPOT = range(4)
RATGS = ("ratg1", "ratg2", "ratg3", "ratg4")
IMT_RATGS = RATGS[:2]  # the others only take traffic away
RATG1, RATG2, RATG3, RATG4 = range(4)
DIRECTIONS = ("downlink", "uplink")
MODES = ("unicast", "multicast")
# The rows of table 16: "1", "2", ..., "1+2", ..., "1+2+3+4".
RATG_SETS = tuple("+".join(each) for size in range(1, 5) for each in combinations("1234", size))
SCOPES = (*IMT_RATGS, "total", "total_fsu")
# What eq. 52 and 53 add up.
TERMS = (*IMT_RATGS, "fsu_pool", "ratg1_outside_pool", "ratg2_outside_pool")
TERMS_OF_SCOPE = {
    "ratg1": TERMS[:1],
    "ratg2": TERMS[1:2],
    "total": TERMS[:2],
    "total_fsu": TERMS[2:],
}

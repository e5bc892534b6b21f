"""The fixed labels of M.1768, in their natural order."""

from itertools import combinations, product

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

# What people call them. Table 1 has a row for each kind of service, and a column for each class.
_KINDS = (
    "super-high multimedia",
    "high multimedia",
    "medium multimedia",
    "low rate",
    "very low rate",
)
_CLASSES = ("conversational", "streaming", "interactive", "background")
CATEGORY_TITLES = {
    name: f"{name} {traffic_class}, {kind}"
    for name, (traffic_class, kind) in zip(CATEGORIES, product(_CLASSES, _KINDS), strict=True)
}
ENVIRONMENT_TITLES = {
    "SE1": "SE1 dense urban, home",
    "SE2": "SE2 dense urban, office",
    "SE3": "SE3 dense urban, public area",
    "SE4": "SE4 suburban, home",
    "SE5": "SE5 suburban, office and public area",
    "SE6": "SE6 rural",
}
LAYER_TITLES = {"hotspot": "hot spot"}
SCOPE_TITLES = {"total_fsu": "total with FSU"}

"""M.1768 for one region and year, as plain loops that share no code with the product.

It is the oracle of the property tests and the baseline of the benchmark. Tables are lists of
dicts; parameter rows must be those of that region and year.
"""

import csv
import math
from collections import defaultdict

LAYERS = ("macro", "micro", "pico", "hotspot")
MOBILITY = ("stationary_pct", "low_pct", "high_pct", "super_high_pct")
NOISE = 1e-9


def read_rows(path):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return {"true": True, "false": False, "": None}.get(text, text)

    with path.open(encoding="utf-8", newline="") as file:
        return [
            {key: text if key == "available" else value(text) for key, text in row.items()}
            for row in csv.DictReader(file)
        ]


def channels_needed(classes):
    """Eq. 23 and 25, for (Erlang, width, target) classes."""
    widest = max(width for _, width, _ in classes)
    terms = [(erlang * width, width) for erlang, width, _ in classes]
    conditions = [(width, 1 - target * (1 - NOISE)) for _, width, target in classes]
    states, sums = [0.0] * widest + [1.0], [0.0] * widest + [1.0]
    count = 0
    while True:
        count += 1
        state = 0.0
        for weight, width in terms:
            state += weight * states[-width]
        state /= count
        states.append(state)
        sums.append(total := sums[-1] + state)
        for width, admitted in conditions:
            if sums[-1 - width] <= admitted * total:
                break
        else:
            return count
        if total > 1e200:
            states = [each / total for each in states[-widest:]]
            sums = [each / total for each in sums[-widest:]]


def packet_capacity_bps(classes):
    """Eq. 29 and 30 by bisection, for (bit/s, size, second moment, delay) in order of priority."""
    moments = sum(load / size * moment for load, size, moment, _ in classes)
    needed = higher = 0.0
    for load, size, _, delay in classes:
        low = own = higher + load
        high = own + 2 * size / delay + math.sqrt(moments / delay)
        for _ in range(60):
            middle = (low + high) / 2
            waits = moments / (2 * (middle - own) * (middle - higher)) if middle > own else math.inf
            low, high = (middle, high) if waits + size / middle > delay else (low, middle)
        needed, higher = max(needed, high), own
    return needed


def _ratios(rows, weights, rate_kbps, tables):
    """ξ by (RATG, layer) for one category in one environment."""
    environment, multicast = rows[0]["environment"], rows[0]["multicast"]
    available = {layer: [] for layer in LAYERS}
    for radio in tables["radio"]:
        if (
            tables["coverage"][environment, radio["layer"]] > 0
            and radio["data_rate_mbps"] * 1000 * (1 + NOISE) >= rate_kbps
            and (radio["layer"] != "macro" or radio["max_mobility"] == "high")
            and (radio["multicast"] if multicast else radio["ratg"] != "ratg4")
        ):
            available[radio["layer"]].append(radio["ratg"])
    if multicast:
        widest = {ratg: layer for layer in reversed(LAYERS) for ratg in available[layer]}
        return dict.fromkeys(widest.items(), 1.0)
    still, walking, high, _ = (
        sum(
            w * row[name] / sum(row[m] for m in MOBILITY)
            for row, w in zip(rows, weights, strict=True)
        )
        for name in MOBILITY
    )
    cover = {p: tables["coverage"][environment, p] / 100 * bool(available[p]) for p in LAYERS}
    small = min(cover["pico"] + cover["hotspot"], still + walking)
    slow = still + walking + tables["environments"][environment]["j_factor"] * high
    shares = {"micro": min(cover["micro"], slow - small)}
    shares["macro"] = 1 - small - shares["micro"]
    for layer in ("pico", "hotspot"):
        shares[layer] = small and small * cover[layer] / (cover["pico"] + cover["hotspot"])
    return {
        (ratg, layer): share
        * tables["split"].get(("+".join(sorted(r[-1] for r in available[layer])), ratg), 0)
        / 100
        for layer, share in shares.items()
        if share > NOISE
        for ratg in available[layer]
    }


def _traffic(market, tables):
    """(Erlang, kbit/s) by cell and category."""
    groups = defaultdict(list)
    for row in market:
        keys = ("interval", "category", "environment", "direction", "multicast")
        groups[tuple(row[key] for key in keys)].append(row)
    cells = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    for (interval, category, environment, direction, multicast), rows in groups.items():
        loads = [r["users_per_km2"] * r["sessions_per_hour"] / 3600 * r["duration_s"] for r in rows]
        if not sum(loads):
            continue
        weights = [load / sum(loads) for load in loads]
        rate_kbps = sum(w * row["bit_rate_kbps"] for row, w in zip(rows, weights, strict=True))
        teledensity = tables["environments"][environment]["teledensity"]
        users = sum(row["users_per_km2"] for row in rows)
        for (ratg, layer), ratio in _ratios(rows, weights, rate_kbps, tables).items():
            if ratg in ("ratg1", "ratg2") and ratio:
                area = 1 / users if multicast else tables["cells"][teledensity, layer]
                offered = cells[interval, teledensity, ratg, layer, direction, multicast][category]
                offered[0] += ratio * sum(loads) * area
                offered[1] += ratio * sum(loads) * area * rate_kbps
    return cells


def _capacity_kbps(offered, categories, channel_kbps):
    circuit, packet = [], []
    for name in sorted(offered, key=lambda name: int(name[2:])):
        (erlang, kbps), row = offered[name], categories[name]
        if row["switching"] == "circuit":
            width = math.ceil(kbps / erlang / channel_kbps * (1 - NOISE))
            circuit.append((erlang, width, row["blocking_pct"] / 100))
        else:
            sizes = (row["packet_mean_bits"], row["packet_moment_bits2"])
            packet.append((kbps * 1000, *sizes, row["delay_s"]))
    channels = channels_needed(circuit) if circuit else 0
    return channels * channel_kbps + packet_capacity_bps(packet) / 1000


def spectrum_mhz(market, parameters, channel_kbps=16):
    """What RATG1 and RATG2 need (eq. 48)."""

    def keyed(table, *keys, value=None):
        key_of = (lambda r: r[keys[0]]) if len(keys) == 1 else lambda r: tuple(r[k] for k in keys)
        return {key_of(row): row[value] if value else row for row in parameters[table]}

    tables = {
        "radio": parameters["radio"],
        "environments": keyed("environments", "environment"),
        "coverage": keyed("coverage", "environment", "layer", value="coverage_pct"),
        "cells": keyed("cells", "teledensity", "layer", value="area_km2"),
        "split": keyed("split", "available", "ratg", value="share_pct"),
    }
    categories, radio = keyed("categories", "category"), keyed("radio", "ratg", "layer")
    efficiency, ratgs = keyed("efficiency", "ratg", "teledensity", "layer"), keyed("ratgs", "ratg")
    networks = defaultdict(lambda: dict.fromkeys(LAYERS, 0.0))
    for (interval, teledensity, ratg, layer, _, multicast), offered in _traffic(
        market, tables
    ).items():
        bps_hz = efficiency[ratg, teledensity, layer][
            "multicast_bps_hz" if multicast else "unicast_bps_hz"
        ]
        mhz = _capacity_kbps(offered, categories, channel_kbps) / 1000 / bps_hz
        networks[interval, teledensity, ratg][layer] += mhz / ratgs[ratg]["operators"]
    needed = {"ratg1": 0.0, "ratg2": 0.0}
    for (_, _, ratg), layers in networks.items():
        for layer, mhz in layers.items():
            if mhz:
                least, step = (
                    radio[ratg, layer][k] for k in ("min_deployment_mhz", "granularity_mhz")
                )
                layers[layer] = least + step * max(0, math.ceil((mhz * (1 - NOISE) - least) / step))
        wide = (sum if ratg == "ratg1" else max)([layers["macro"], layers["micro"]])
        operators, guard = ratgs[ratg]["operators"], ratgs[ratg]["guard_band_mhz"]
        total = (wide + max(layers["pico"], layers["hotspot"])) * operators + (
            operators - 1
        ) * guard
        needed[ratg] = max(needed[ratg], total)
    return needed

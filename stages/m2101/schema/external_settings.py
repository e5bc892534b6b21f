"""The settings of the other system, of the path to it, and of its protection."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings

FARTHEST_M = 15_000_000.0  # along the ground, short of the antipode where bearings lose meaning
HIGHEST_M = 2e9  # beyond the Sun-Earth Lagrange points


def _number(default: float | None, least: float, most: float, title: str, doc: str) -> Any:
    return Field(default=default, ge=least, le=most, title=title, description=doc)


def _choice(default: object, title: str, doc: str) -> Any:
    return Field(default=default, title=title, description=doc)


class Station(Settings):
    """What the victim and each row of `interferers` both have."""

    x_m: float = _number(
        5000, -FARTHEST_M, FARTHEST_M, "Distance east", "East of the centre, on the ground (m)"
    )
    y_m: float = _number(
        0, -FARTHEST_M, FARTHEST_M, "Distance north", "North of the centre, on the ground (m)"
    )
    height_m: float = _number(
        30, 0.1, HIGHEST_M, "Height", "Height above the ground, or altitude (m)"
    )
    seen_at_deg: float | None = _number(
        None,
        0,
        90,
        "Seen at the elevation",
        "Moves it along its bearing until the centre sees it this high (deg)",
    )
    latitude_deg: float | None = _number(
        None, -90, 90, "Latitude", "With longitude_deg, in place of x_m and y_m (deg)"
    )
    longitude_deg: float | None = _number(
        None, -180, 180, "Longitude", "East of Greenwich; alone for a geostationary satellite (deg)"
    )
    orbit: Literal["geostationary", "circular"] | None = _choice(
        None, "Orbit", "Empty is a station that stays at its place and height"
    )
    inclination_deg: float | None = _number(
        None, 0, 180, "Inclination", "Of its circular orbit, or of that which it follows (deg)"
    )
    least_elevation_deg: float | None = _number(
        None,
        -90,
        89,
        "Least elevation",
        "Of a circular orbit, or of random pointing; empty is 0 (deg)",
    )
    points_at: Literal["geostationary", "circular", "random"] | None = _choice(
        None, "Points at", "An earth station's satellite; empty is bearing_deg and elevation_deg"
    )
    satellite_longitude_deg: float | None = _number(
        None,
        -180,
        180,
        "Satellite's longitude",
        "Of the geostationary satellite that it points at (deg)",
    )
    satellite_height_m: float | None = _number(
        None, 1e5, HIGHEST_M, "Satellite's altitude", "Of the circular orbit that it follows (m)"
    )
    bearing_deg: float | None = _number(
        None, -360, 360, "Antenna's bearing", "Clockwise from north; empty is at the centre (deg)"
    )
    elevation_deg: float | None = _number(
        None, -90, 90, "Antenna's elevation", "Above its horizon; empty is at the centre (deg)"
    )
    frequency_mhz: float | None = _number(
        None, 30, 300_000, "Frequency", "Centre of its band; empty is IMT's (MHz)"
    )
    bandwidth_mhz: float | None = _number(
        None, 1e-6, 50_000, "Bandwidth", "Width of its band; empty is IMT's (MHz)"
    )
    fdr_db: float | None = _number(
        None, 0, 300, "FDR", "One FDR or ACIR for IMT's whole channel, in place of the bands (dB)"
    )
    pattern: str = _choice(
        "omni",
        "Antenna pattern",
        "omni, fixed, a reference pattern, or a name in `patterns` or `patterns_2d`",
    )
    gain_dbi: float = _number(0, -100, 100, "Peak gain", "Peak gain (dBi)")
    diameter_m: float | None = _number(
        None, 0.01, 1000, "Diameter", "Of a dish or aperture; empty follows from the gain (m)"
    )
    diameter_v_m: float | None = _number(
        None, 0.01, 1000, "Vertical diameter", "Of an aperture that is not round (m)"
    )
    beamwidth_deg: float | None = _number(None, 0.001, 360, "Beamwidth", "Whole 3 dB width (deg)")
    beamwidth_v_deg: float | None = _number(
        None, 0.001, 180, "Vertical beamwidth", "Of a beam that is not round (deg)"
    )
    side_lobe_db: float | None = _number(
        None, 0, 200, "Side lobes", "Near side lobes, or a fixed beam's floor, below the peak (dB)"
    )
    far_lobe_dbi: float | None = _number(
        None, -100, 100, "Far side lobes", "S.1528's L_F; empty is 0 (dBi)"
    )
    envelope: Literal["peak", "average"] | None = _choice(
        None, "Side-lobe envelope", "For one interferer or for many; empty is peak"
    )
    cosecant_top_deg: float | None = _number(
        None,
        1,
        90,
        "Top of the cosecant beam",
        "A radar's beam is cosecant squared up to this elevation (deg)",
    )


class Victim(Station):
    acs_db: float | None = _number(
        None, 0, 300, "ACS", "Rejection of what lies outside its band (dB)"
    )
    noise_temperature_k: float = _number(
        290, 0.1, 1e7, "Noise temperature", "System noise temperature (K)"
    )


class GroundPath(Settings):
    """P.452's further inputs. The defaults are assumptions: a temperate path, far inland."""

    delta_n: float = _number(
        45, 1, 150, "Refractivity lapse rate", "ΔN, from the ITU's map (N-units/km)"
    )
    n0: float = _number(
        325, 100, 600, "Sea-level refractivity", "N_0, from the ITU's map (N-units)"
    )
    latitude_deg: float | None = _number(
        None, -90, 90, "Path's latitude", "Empty is the centre's, or else 45 (deg)"
    )
    pressure_hpa: float = _number(1013, 100, 1200, "Pressure", "Of the dry air (hPa)")
    temperature_c: float = _number(15, -100, 70, "Temperature", "Of the air (°C)")
    polarisation: Literal["vertical", "horizontal"] = _choice(
        "vertical", "Polarisation", "For diffraction over a smooth Earth"
    )
    zone: Literal["coastal", "inland", "sea"] = _choice(
        "inland", "Radio-climatic zone", "Of a flat path"
    )
    imt_coast_km: float = _number(
        500, 0, 10_000, "IMT's distance to the coast", "Over land, along the path (km)"
    )
    other_coast_km: float = _number(
        500, 0, 10_000, "Other's distance to the coast", "Over land, along the path (km)"
    )
    gains_dbi: float = _number(
        0,
        -200,
        200,
        "Gains for troposcatter",
        "G_t + G_r in its coupling loss only; 0 is cautious (dBi)",
    )


class SlantPath(Settings):
    altitude_m: float = _number(
        0, 0, 3000, "Ground's altitude", "Of the network, above the sea (m)"
    )
    vapour_g_m3: float = _number(
        7.5, 0, 40, "Water vapour", "Density at sea level; less is cautious (g/m³)"
    )


class ExternalPath(Settings):
    path_loss: Literal["uma", "umi", "rma", "free_space", "table", "p452", "p619"] = _choice(
        "free_space", "Path model", "Model between IMT and the other system"
    )
    time: Literal["fixed", "random"] = _choice(
        "fixed", "Percentage of time is", "P.452: time_pct, or one draw for each snapshot"
    )
    time_pct: float | None = _number(
        None,
        0.001,
        50,
        "Percentage of time",
        "P.452: the loss is lower for this share of a year (%)",
    )
    p452: GroundPath = Field(default_factory=GroundPath, title="P.452")
    p619: SlantPath = Field(default_factory=SlantPath, title="P.619")
    clutter: Literal["none", "terrestrial", "slant", "slant_by_height"] = _choice(
        "none", "Clutter model", "P.2108-1's section 3.2 or 3.3, or the draft P.2108-2's 3.3"
    )
    clutter_at: Literal["imt", "other", "both"] = _choice(
        "imt", "End in clutter", "Which ends of a path have terrestrial clutter"
    )
    clutter_pct: float = _number(
        100, 0, 100, "Share in clutter", "Share of the IMT ends that stand in clutter (%)"
    )
    location_pct: float | None = _number(
        None,
        0.001,
        99.999,
        "Percentage of locations",
        "Of the clutter loss; empty is drawn at random (%)",
    )
    clutter_height_m: float = _number(
        15, 0, 1000, "Clutter's height", "Median; low-rise to 8, mid-rise to 20, then high-rise (m)"
    )
    clutter_rays: int = _number(
        1, 1, 2, "Rays through clutter", "2 adds a ray that the ground reflects"
    )
    polarisation_loss_db: float = _number(
        0, 0, 60, "Polarisation loss", "3 goes with the power of both polarisations (dB)"
    )
    extra_loss_db: float = _number(
        0, 0, 300, "Further loss", "Any other, such as the other system's feeder (dB)"
    )


class Area(Settings):
    land_km2: float | None = _number(
        None, 1, 2.5e8, "Land area", "A disc about the centre, in place of the table `tiles` (km²)"
    )
    rings: int = _number(
        8, 1, 50, "Rings of tiles", "The disc has about π times their square of tiles"
    )


class Criterion(Settings):
    i_over_n_db: float = _number(
        -6, -100, 100, "I/N criterion", "I/N that protects the victim, to 0.01 dB (dB)"
    )
    allowed_pct: float = _number(
        1, 1e-6, 99, "Allowed share", "Share of the samples that may exceed it (%)"
    )
    confidence_pct: float = _number(
        95, 50, 99.9999, "Confidence", "Level of the confidence intervals (%)"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.i_over_n_db - round(self.i_over_n_db, 2)) > 1e-9:
            raise ValueError("give i_over_n_db to at most two decimals")
        return self


class Stopping(Settings):
    most_snapshots: int | None = _number(
        None,
        1,
        10_000_000,
        "Most snapshots",
        "If given, snapshots are added until the verdict is decided",
    )
    precision_db: float | None = _number(
        None,
        0.01,
        100,
        "Precision sought",
        "Also stop when the margin is known to within this (dB)",
    )


class Surroundings(Settings):
    """What a snapshot, and the sum over many networks, need to know of the other system."""

    victim: Victim = Field(default_factory=Victim, title="Victim")
    external_path: ExternalPath = Field(default_factory=ExternalPath, title="Path")
    area: Area = Field(default_factory=Area, title="Area")


class ExternalScene(Surroundings):
    mix: dict[str, dict[str, Any]] = Field(
        default_factory=dict,
        title="Further deployments",
        description=(
            "By name: a `deployment`, or none for the study's own, and settings that differ"
        ),
    )
    keep_gains: bool = _choice(
        False, "Keep the gains", "Whether `percentiles` has the stations' gain towards the victim"
    )


class Percentiles(Settings):
    report_percentiles: tuple[Annotated[float, Field(ge=1e-6, le=100 - 1e-6)], ...] = Field(
        default=(1, 5, 10, 25, 50, 75, 90, 95, 99),
        min_length=1,
        max_length=1000,
        title="Percentiles",
        description="Rows of the table `percentiles` (%)",
    )


class Judging(Settings):
    criterion: Criterion = Field(default_factory=Criterion, title="Criterion")
    stopping: Stopping = Field(default_factory=Stopping, title="Stopping")


class ExternalStudy(Judging, Percentiles):
    """What only the steps after the snapshots need."""

"""The settings of M.2101. The defaults are the preset `macro_urban`, which names their sources."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings
from specneed.stages.m2101.schema.external_settings import (
    ExternalScene,
    ExternalStudy,
    Judging,
    Percentiles,
    Spreading,
)

MOST_SNAPSHOTS = 10_000_000

NetworkModel = Literal["uma", "umi", "rma", "free_space", "table", "inh"]


def _within(default: float | None, least: float, most: float, description: str) -> Any:
    return Field(default=default, ge=least, le=most, description=description)


def _like(model: type[Settings], name: str, default: object) -> Any:
    """A field of `model` with another default."""
    field = model.model_fields[name]
    changed: Any = Field(default=default, description=field.description)
    changed.metadata = field.metadata
    return changed


class Antenna(Settings):
    pattern: Literal["array", "sector", "omni"] = Field(
        default="array",
        description="Section 5's array, the F.1336 sector, or the same gain all round",
    )
    gain_dbi: float = _within(5, -30, 60, "Peak gain; of one element for an array (dBi)")
    beamwidth_h_deg: float = _within(65, 1, 360, "Horizontal 3 dB width, of one element (deg)")
    beamwidth_v_deg: float = _within(65, 1, 180, "Vertical 3 dB width, of one element (deg)")
    tilt_deg: float = _within(10, -90, 90, "Mechanical down-tilt (deg)")
    front_to_back_db: float = _within(30, 0, 100, "Array: A_m (dB)")
    side_lobe_db: float = _within(30, 0, 100, "Array: SLA_v (dB)")
    columns: int = _within(8, 1, 256, "Array: N_H")
    rows: int = _within(8, 1, 256, "Array: N_V")
    spacing_h: float = _within(0.5, 0.01, 10, "Array: d_H (wavelengths)")
    spacing_v: float = _within(0.5, 0.01, 10, "Array: d_V (wavelengths)")
    correlation: float = _within(1, 0, 1, "Array: ρ between the elements' signals")
    steer_h_deg: float = _within(180, 0, 180, "Array: most steering to either side (deg)")
    steer_down_deg: float = _within(90, -90, 90, "Array: most steering below the normal (deg)")
    steer_up_deg: float = _within(90, -90, 90, "Array: most steering above the normal (deg)")
    electrical_tilt_deg: float = _within(0, -45, 45, "Sector: electrical down-tilt (deg)")
    envelope: Literal["average", "peak"] = Field(
        default="average", description="Sector: side lobes"
    )
    k_side: float = _within(0.7, 0, 1, "Sector: k_a or k_p")
    k_h: float = _within(0.7, 0, 1, "Sector: k_h")
    k_v: float = _within(0.3, 0, 1, "Sector: k_v")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if -self.steer_down_deg > self.steer_up_deg:
            raise ValueError("steer_down_deg and steer_up_deg leave no angle to steer to")
        if self.pattern == "sector" and self.beamwidth_h_deg > 120:
            raise ValueError("the F.1336 sector pattern needs beamwidth_h_deg of at most 120")
        return self


class UeAntenna(Antenna):
    pattern: Literal["array", "sector", "omni"] = _like(Antenna, "pattern", "omni")
    gain_dbi: float = _like(Antenna, "gain_dbi", -4)
    tilt_deg: float = _like(Antenna, "tilt_deg", 0)


class Equipment(Settings):
    """What base stations and UEs both have."""

    height_m: float = _within(25, 0.1, 1000, "Antenna height above its ground or floor (m)")
    power_dbm: float = _within(43.0618, -50, 90, "Largest conducted power, all elements (dBm)")
    ohmic_loss_db: float = _within(2, 0, 50, "Ohmic or feeder loss (dB)")
    noise_figure_db: float = _within(5, 0, 50, "Noise figure (dB)")
    aclr_db: float = _within(45, 0, 200, "Adjacent channel leakage ratio (dB)")
    acs_db: float = _within(46, 0, 200, "Adjacent channel selectivity (dB)")
    spurious_dbm_per_mhz: float = _within(-30, -200, 50, "Spurious emission (dBm/MHz)")
    antenna: Antenna = Field(default_factory=Antenna)


class BaseStation(Equipment):
    path_loss: NetworkModel = Field(default="uma", description="Model for the paths to UEs")
    mcl_db: float = _within(70, 0, 200, "Minimum coupling loss to a UE; 0 is none (dB)")
    min_distance_m: float = _within(35, 0, 10_000, "No UE is nearer, horizontally (m)")
    on_pct: float = _within(100, 0.1, 100, "Chance of being switched on, section 7 (%)")


class SmallBaseStation(BaseStation):
    height_m: float = _like(BaseStation, "height_m", 10)
    power_dbm: float = _like(BaseStation, "power_dbm", 30)
    path_loss: NetworkModel = _like(BaseStation, "path_loss", "umi")
    mcl_db: float = _like(BaseStation, "mcl_db", 53)
    min_distance_m: float = _like(BaseStation, "min_distance_m", 10)


class Ue(Equipment):
    height_m: float = _like(Equipment, "height_m", 1.5)
    power_dbm: float = _like(Equipment, "power_dbm", 23)
    ohmic_loss_db: float = _like(Equipment, "ohmic_loss_db", 0)
    noise_figure_db: float = _like(Equipment, "noise_figure_db", 9)
    aclr_db: float = _like(Equipment, "aclr_db", 30)
    acs_db: float = _like(Equipment, "acs_db", 33)
    antenna: UeAntenna = Field(default_factory=UeAntenna)
    body_loss_db: float = _within(4, 0, 50, "Body loss (dB)")
    indoor_pct: float = _within(70, 0, 100, "Share of the dropped UEs that are indoors (%)")
    facing_deg: float = _within(60, 0, 180, "A panel faces its server within this angle (deg)")


class Band(Settings):
    frequency_mhz: float = _within(3500, 30, 300_000, "Centre of the IMT channel (MHz)")
    bandwidth_mhz: float = _within(100, 0.1, 10_000, "Channel width, with guard bands (MHz)")
    guard_pct: float = _within(10, 0, 90, "Share of the channel without resource blocks (%)")
    resource_block_khz: float = _within(180, 1, 100_000, "Width of a resource block (kHz)")
    out_of_band_mhz: float | None = _within(
        None, 0, 50_000, "Where ACLR ends, from the channel's edge; empty is its width (MHz)"
    )


class Macro(Settings):
    site_distance_m: float = _within(500, 10, 50_000, "Distance between sites, D (m)")
    clusters: int = _within(1, 1, 61, "Clusters of 19 sites: 1, 7, 19, 37 or 61")
    wrap_around: Literal["least_loss", "nearest", "none"] = Field(
        default="least_loss", description="Which of a station's seven copies counts"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.clusters not in (1, 7, 19, 37, 61):
            raise ValueError("clusters must fill whole rings: 1, 7, 19, 37 or 61")
        return self


class SmallCells(Settings):
    placement: Literal["uniform", "variance_gamma"] = Field(
        default="uniform", description="Method 1 or 2 of section 3.1.4"
    )
    clusters_per_cell: float = _within(1, 0.01, 100, "Clusters in a macro cell, λ_p")
    cells_per_cluster: float = _within(4, 0.01, 100, "Small cells in a cluster, λ_o")
    cluster_radius_m: float = _within(50, 1, 10_000, "R (m)")
    shape: float = _within(-0.3, -0.49, 10, "Variance-gamma: ν")
    within_radius_pct: float = _within(95, 1, 99.99, "Variance-gamma: cells within R (%)")
    cell_radius_m: float = _within(40, 1, 10_000, "A small cell's UEs fall within this (m)")
    with_macro: bool = Field(default=True, description="Whether the macro layer uses this band too")


class Manhattan(Settings):
    streets: int = _within(12, 1, 100, "Streets in each direction")
    block_m: float = _within(200, 10, 1000, "Side of a block (m)")
    street_m: float = _within(30, 5, 200, "Width of a street (m)")


class Indoor(Settings):
    length_m: float = _within(120, 1, 2000, "Length of the building, west to east (m)")
    width_m: float = _within(50, 1, 2000, "Width of the building (m)")
    columns: int = _within(6, 1, 200, "Stations along the length")
    rows: int = _within(2, 1, 200, "Stations across the width")
    floors: int = _within(1, 1, 200, "Floors")
    floor_height_m: float = _within(3, 2, 50, "From one floor to the next (m)")
    floor_loss_db: float = _within(18, 0, 100, "Loss for each floor crossed (dB)")


class Users(Settings):
    scheduled: int = _within(3, 1, 100, "UEs that a cell serves at once, K")
    attachment: Literal["coupling_loss", "own_cell"] = Field(
        default="coupling_loss",
        description="By section 3.4, or exactly K UEs served where they fall",
    )
    drop: Literal["area", "cell", "wedge"] = Field(
        default="area", description="Over the network, equally many in each cell, or in each wedge"
    )
    drop_factor: int = _within(5, 1, 100, "UEs dropped for each cell, in multiples of K")
    wedge_deg: float = _within(120, 1, 360, "Width of a wedge (deg)")
    handover_margin_db: float = _within(3, 0, 100, "Handover margin (dB)")


class Load(Settings):
    pct: float = _within(50, 0.01, 100, "Share of the stations that transmit, x (%)")
    up_to_pct: float | None = _within(None, 0.01, 100, "If given, x is uniform up to this (%)")
    draw: Literal["share", "independent"] = Field(
        default="share", description="Choose x % of the stations, or each with a chance of x %"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.up_to_pct is not None and self.up_to_pct < self.pct:
            raise ValueError("up_to_pct must be at least pct")
        return self


class Propagation(Settings):
    line_of_sight: Literal["random", "always", "never"] = Field(
        default="random", description="State of the TR 38.901 paths"
    )
    shadowing: bool = Field(default=True, description="Whether paths have log-normal shadowing")
    drawn_per: Literal["site", "sector"] = Field(
        default="site", description="What has its own LOS state and shadowing towards a UE"
    )
    efficient_buildings_pct: float = _within(30, 0, 100, "P.2109: thermally efficient share (%)")


class Downlink(Settings):
    attenuation: float = _within(0.6, 0.01, 16, "Share of the Shannon bound that is reached")
    min_sinr_db: float = _within(-10, -50, 50, "No throughput below this SINR (dB)")
    max_sinr_db: float = _within(30, -50, 100, "No more throughput above this SINR (dB)")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_sinr_db <= self.min_sinr_db:
            raise ValueError("max_sinr_db must be above min_sinr_db")
        return self


class Uplink(Downlink):
    attenuation: float = _like(Downlink, "attenuation", 0.4)
    max_sinr_db: float = _like(Downlink, "max_sinr_db", 22)
    p0_dbm: float = _within(-92.2, -200, 50, "Target for one resource block, P_O_PUSCH (dBm)")
    alpha: float = _within(0.8, 0, 1, "Share of the coupling loss that is made up, α")
    min_power_dbm: float = _within(-40, -200, 90, "Least power of a UE (dBm)")


class Count(Settings):
    snapshots: int = _within(1000, 1, MOST_SNAPSHOTS, "Monte Carlo snapshots")


class Seed(Settings):
    seed: int = Field(default=1, ge=0, le=2**63 - 1, description="Decides every random draw")


class Role(Settings):
    link: Literal["downlink", "uplink"] = Field(
        default="downlink", description="Direction simulated"
    )
    role: Literal["interferer", "victim", "alone"] = Field(
        default="interferer", description="IMT disturbs `victim`, suffers `interferers`, or neither"
    )


class Network(Seed):
    """All that decides who is served by whom."""

    topology: Literal["macro", "heterogeneous", "manhattan", "indoor", "sites"] = Field(
        default="macro", description="Section 3.1's layouts, or the table `sites`"
    )
    macro: Macro = Field(default_factory=Macro)
    small_cells: SmallCells = Field(default_factory=SmallCells)
    manhattan: Manhattan = Field(default_factory=Manhattan)
    indoor: Indoor = Field(default_factory=Indoor)
    band: Band = Field(default_factory=Band)
    bs: BaseStation = Field(default_factory=BaseStation)
    small_bs: SmallBaseStation = Field(default_factory=SmallBaseStation)
    ue: Ue = Field(default_factory=Ue)
    users: Users = Field(default_factory=Users)
    load: Load = Field(default_factory=Load)
    propagation: Propagation = Field(default_factory=Propagation)

    @property
    def tiers(self) -> tuple[BaseStation, ...]:
        return (self.bs, self.small_bs) if self.topology == "heterogeneous" else (self.bs,)


class Scene(ExternalScene, Network, Role):
    pass


class Simulation(Scene):
    duplex: Literal["fdd", "tdd"] = Field(
        default="fdd", description="With tdd, the victim gets a frame's mean of both directions"
    )
    tdd_downlink_pct: float = _within(75, 0, 100, "Downlink's share of a TDD frame (%)")
    downlink: Downlink = Field(default_factory=Downlink)
    uplink: Uplink = Field(default_factory=Uplink)
    keep_links: bool = Field(default=True, description="Whether to store the table `link_samples`")


class Reporting(Count, Role, Percentiles):
    pass


class Assessment(Count, Role, Judging):
    pass


class Summation(Seed, Role, Spreading):
    band: Band = Field(default_factory=Band)


class Averaging(Role):
    band: Band = Field(default_factory=Band)
    users: Users = Field(default_factory=Users)


class Study(ExternalStudy, Count, Simulation):
    """All the settings."""

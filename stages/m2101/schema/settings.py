"""The settings of M.2101. The defaults are the preset `macro_urban`, which names their sources."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings
from specneed.stages.m2101.schema.external_settings import ExternalScene, ExternalStudy

MOST_SNAPSHOTS = 10_000_000
USUAL_SPURIOUS_DBM_PER_MHZ = -30.0

OutdoorModel = Literal["uma", "umi", "rma", "free_space"]
NetworkModel = Literal[OutdoorModel, "table", "inh"]


def _within(default: float | None, least: float, most: float, title: str, description: str) -> Any:
    return Field(default=default, ge=least, le=most, title=title, description=description)


def _choice(default: object, title: str, description: str) -> Any:
    return Field(default=default, title=title, description=description)


def _group(model: type[Settings], title: str) -> Any:
    return Field(default_factory=model, title=title)


def _like(model: type[Settings], name: str, default: object) -> Any:
    """A field of `model` with another default."""
    field = model.model_fields[name]
    changed: Any = Field(default=default, title=field.title, description=field.description)
    changed.metadata = field.metadata
    return changed


class Antenna(Settings):
    pattern: Literal["array", "sector", "omni"] = _choice(
        "array", "Pattern", "Section 5's array, the F.1336 sector, or the same gain all round"
    )
    gain_dbi: float = _within(5, -30, 60, "Gain", "Peak gain; of one element for an array (dBi)")
    beamwidth_h_deg: float = _within(
        65, 1, 360, "Horizontal beamwidth", "Horizontal 3 dB width, of one element (deg)"
    )
    beamwidth_v_deg: float = _within(
        65, 1, 180, "Vertical beamwidth", "Vertical 3 dB width, of one element (deg)"
    )
    tilt_deg: float = _within(10, -90, 90, "Mechanical down-tilt", "Mechanical down-tilt (deg)")
    front_to_back_db: float = _within(30, 0, 100, "Front-to-back ratio", "Array: A_m (dB)")
    side_lobe_db: float = _within(30, 0, 100, "Vertical side-lobe limit", "Array: SLA_v (dB)")
    columns: int = _within(8, 1, 256, "Columns", "Array: N_H, of elements or sub-arrays")
    rows: int = _within(8, 1, 256, "Rows", "Array: N_V, of elements or sub-arrays")
    spacing_h: float = _within(0.5, 0.01, 10, "Column spacing", "Array: d_H (wavelengths)")
    spacing_v: float = _within(0.5, 0.01, 10, "Row spacing", "Array: d_V (wavelengths)")
    sub_array_rows: int = _within(
        1, 1, 32, "Elements of a sub-array", "Array: elements in a sub-array's column; 1 is none"
    )
    sub_array_spacing: float = _within(
        0.7, 0.01, 10, "Spacing in a sub-array", "Array: between those (wavelengths)"
    )
    sub_array_tilt_deg: float = _within(
        0, -45, 45, "Sub-array's down-tilt", "Array: their fixed electrical down-tilt (deg)"
    )
    correlation: float = _within(1, 0, 1, "Correlation", "Array: ρ between the elements' signals")
    normalised: bool = _choice(
        False, "Normalised", "Array: scale each beam to a mean gain of 0 dBi"
    )
    outside_pattern: Literal["element", "sub_array"] = _choice(
        "element", "Pattern outside the channel", "Array: what stays coherent outside the channel"
    )
    outside_correlation: float = _within(
        0, 0, 1, "Correlation outside the channel", "Array: share of the beam's pattern there"
    )
    steer_from: Literal["panel", "horizon"] = _choice(
        "panel",
        "Frame of the steering limits",
        "Array: limits from the tilted panel's normal, or over the ground",
    )
    steer_h_deg: float = _within(
        180, 0, 180, "Steering to the side", "Array: most steering to either side (deg)"
    )
    steer_down_deg: float = _within(
        90, -90, 90, "Steering down", "Array: most steering downwards (deg)"
    )
    steer_up_deg: float = _within(90, -90, 90, "Steering up", "Array: most steering upwards (deg)")
    electrical_tilt_deg: float = _within(
        0, -45, 45, "Electrical down-tilt", "Sector: electrical down-tilt (deg)"
    )
    envelope: Literal["average", "peak"] = _choice("average", "Side lobes", "Sector: side lobes")
    k_side: float = _within(0.7, 0, 1, "Side-lobe factor", "Sector: k_a or k_p")
    k_h: float = _within(0.7, 0, 1, "Azimuth factor", "Sector: k_h")
    k_v: float = _within(0.3, 0, 1, "Elevation factor", "Sector: k_v")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if -self.steer_down_deg > self.steer_up_deg:
            raise ValueError("steer_down_deg and steer_up_deg leave no angle to steer to")
        if self.pattern == "sector" and self.beamwidth_h_deg > 120:
            raise ValueError("the F.1336 sector pattern needs beamwidth_h_deg of at most 120")
        return self

    @property
    def ports(self) -> int:
        """The elements or sub-arrays of one polarisation."""
        return self.columns * self.rows if self.pattern == "array" else 1


class UeAntenna(Antenna):
    pattern: Literal["array", "sector", "omni"] = _like(Antenna, "pattern", "omni")
    gain_dbi: float = _like(Antenna, "gain_dbi", -4)
    tilt_deg: float = _like(Antenna, "tilt_deg", 0)


class Equipment(Settings):
    """What base stations and UEs both have."""

    height_m: float = _within(
        25, 0.1, 1000, "Height", "Antenna height above its ground or floor (m)"
    )
    power_dbm: float = _within(
        43.0618, -50, 90, "Total power", "Largest conducted power, all elements (dBm)"
    )
    element_power_dbm: float | None = _within(
        None,
        -50,
        90,
        "Power of an element",
        "In place of power_dbm: of one element or sub-array, in one polarisation (dBm)",
    )
    polarisations: int = _within(2, 1, 2, "Polarisations", "How many carry element_power_dbm")
    ohmic_loss_db: float = _within(2, 0, 50, "Ohmic loss", "Ohmic or feeder loss (dB)")
    noise_figure_db: float = _within(5, 0, 50, "Noise figure", "Noise figure (dB)")
    aclr_db: float = _within(45, 0, 200, "ACLR", "Adjacent channel leakage ratio (dB)")
    mask: str | None = _choice(
        None, "Emission mask", "In place of the ACLR: a shipped mask, or one of the table `masks`"
    )
    acs_db: float = _within(46, 0, 200, "ACS", "Adjacent channel selectivity (dB)")
    spurious_dbm_per_mhz: float | None = _within(
        None,
        -200,
        50,
        "Spurious emission",
        "Empty is -30, or the level nearer the channel if that is less (dBm/MHz)",
    )
    spurious_fixed: bool = _choice(
        False,
        "Fixed spurious level",
        "Whether -30 too holds where the leakage is less, as any other level does",
    )
    antenna: Antenna = _group(Antenna, "Antenna")

    @property
    def fixed_spurious(self) -> float | None:
        """None if the usual level yields to the leakage. Older studies write that level out."""
        level = self.spurious_dbm_per_mhz
        if level not in (None, USUAL_SPURIOUS_DBM_PER_MHZ):
            return level
        return USUAL_SPURIOUS_DBM_PER_MHZ if self.spurious_fixed else None

    @property
    def total_power_dbm(self) -> float:
        """P_total = P_element + 10 log(N_V N_H) + 10 log(polarisations), if so stated."""
        if self.element_power_dbm is None:
            return self.power_dbm
        return self.element_power_dbm + 10 * math.log10(self.antenna.ports * self.polarisations)


class BaseStation(Equipment):
    path_loss: NetworkModel = _choice("uma", "Path loss model", "Model for the paths to UEs")
    mcl_db: float = _within(
        70, 0, 200, "Minimum coupling loss", "Minimum coupling loss to a UE; 0 is none (dB)"
    )
    min_distance_m: float = _within(
        35, 0, 10_000, "Least distance to a UE", "No UE is nearer, horizontally (m)"
    )
    on_pct: float = _within(
        100, 0.1, 100, "Share switched on", "Chance of being switched on, section 7 (%)"
    )


class SmallBaseStation(BaseStation):
    height_m: float = _like(BaseStation, "height_m", 10)
    power_dbm: float = _like(BaseStation, "power_dbm", 30)
    path_loss: NetworkModel = _like(BaseStation, "path_loss", "umi")
    mcl_db: float = _like(BaseStation, "mcl_db", 53)
    min_distance_m: float = _like(BaseStation, "min_distance_m", 10)
    scheduled: int | None = _within(
        None, 1, 100, "UEs served at once", "This layer's K; empty is users.scheduled"
    )
    load_pct: float | None = _within(
        None, 0.01, 100, "Load", "This layer's x; empty is load.pct (%)"
    )
    p0_dbm: float | None = _within(
        None, -200, 50, "Uplink target", "This layer's P_O_PUSCH; empty is uplink.p0_dbm (dBm)"
    )
    alpha: float | None = _within(
        None, 0, 1, "Loss made up", "This layer's α; empty is uplink.alpha"
    )


class Ue(Equipment):
    height_m: float = _like(Equipment, "height_m", 1.5)
    power_dbm: float = _like(Equipment, "power_dbm", 23)
    ohmic_loss_db: float = _like(Equipment, "ohmic_loss_db", 0)
    noise_figure_db: float = _like(Equipment, "noise_figure_db", 9)
    aclr_db: float = _like(Equipment, "aclr_db", 30)
    acs_db: float = _like(Equipment, "acs_db", 33)
    antenna: UeAntenna = _group(UeAntenna, "Antenna")
    mask_follows_power: bool = _choice(
        False, "Mask follows the power", "Whether power control lowers the mask, dB for dB"
    )
    body_loss_db: float = _within(4, 0, 50, "Body loss", "Body loss (dB)")
    indoor_pct: float = _within(
        70, 0, 100, "Share indoors", "Share of the dropped UEs that are indoors (%)"
    )
    facing_deg: float = _within(
        60, 0, 180, "Panel's turn", "A panel faces its server within this angle (deg)"
    )
    tilting_deg: float = _within(
        0, 0, 90, "Panel's random tilt", "Its tilt is uniform within this of antenna.tilt_deg (deg)"
    )


class Band(Settings):
    frequency_mhz: float = _within(
        3500, 30, 300_000, "Frequency", "Centre of the IMT channel (MHz)"
    )
    bandwidth_mhz: float = _within(
        100, 0.1, 10_000, "Bandwidth", "Channel width, with guard bands (MHz)"
    )
    guard_pct: float = _within(
        10, 0, 90, "Guard bands", "Share of the channel without resource blocks (%)"
    )
    resource_block_khz: float = _within(
        180, 1, 100_000, "Resource block", "Width of a resource block (kHz)"
    )
    out_of_band_mhz: float | None = _within(
        None,
        0,
        50_000,
        "Reach of the ACLR",
        "Where ACLR ends, from the channel's edge; empty is its width (MHz)",
    )
    lowest_mhz: float | None = _within(
        None,
        1,
        300_000,
        "Operating band's start",
        "Lower edge of the operating band, for stations' masks (MHz)",
    )
    highest_mhz: float | None = _within(
        None, 1, 400_000, "Operating band's end", "Its upper edge (MHz)"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        low_mhz, high_mhz = (self.frequency_mhz + side * self.bandwidth_mhz / 2 for side in (-1, 1))
        if (self.lowest_mhz or low_mhz) > low_mhz or (self.highest_mhz or high_mhz) < high_mhz:
            raise ValueError("the channel must lie between lowest_mhz and highest_mhz")
        return self


class Centre(Settings):
    latitude_deg: float | None = _within(
        None, -89, 89, "Latitude", "Of the origin of x and y; empty is amid `sites` (deg)"
    )
    longitude_deg: float | None = _within(
        None, -180, 360, "Longitude", "Likewise, east of Greenwich (deg)"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("give both latitude_deg and longitude_deg, or neither")
        return self


class Macro(Settings):
    site_distance_m: float = _within(
        500, 10, 50_000, "Distance between sites", "Distance between sites, D (m)"
    )
    clusters: int = _within(
        1, 1, 61, "Clusters of 19 sites", "Clusters of 19 sites: 1, 7, 19, 37 or 61"
    )
    wrap_around: Literal["least_loss", "nearest", "none"] = _choice(
        "least_loss", "Wrap-around", "Which of a station's seven copies counts"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.clusters not in (1, 7, 19, 37, 61):
            raise ValueError("clusters must fill whole rings: 1, 7, 19, 37 or 61")
        return self


class SmallCells(Settings):
    placement: Literal["uniform", "variance_gamma", "hot_spots", "buildings", "sites"] = _choice(
        "uniform",
        "Placement",
        "Method 1 or 2 of section 3.1.4, hot spots, indoor networks, or as in `sites`",
    )
    clusters_per_cell: float = _within(
        1, 0.01, 100, "Clusters in a macro cell", "Clusters in a macro cell, λ_p"
    )
    cells_per_cluster: float = _within(
        4, 0.01, 100, "Cells in a cluster", "Small cells in a cluster, λ_o"
    )
    cluster_radius_m: float = _within(50, 1, 10_000, "Cluster radius", "R (m)")
    shape: float = _within(-0.3, -0.49, 10, "Cluster shape", "Variance-gamma: ν")
    within_radius_pct: float = _within(
        95, 1, 99.99, "Share within the radius", "Variance-gamma: cells within R (%)"
    )
    hot_spots_per_cell: int = _within(
        3, 1, 100, "Hot spots in a macro cell", "Hot spots in a macro cell"
    )
    site_clearance_m: float = _within(
        0, 0, 10_000, "Clearance of macro sites", "No hot spot is nearer to a macro site (m)"
    )
    buildings_per_cell: float = _within(
        1, 0.01, 100, "Buildings in a macro cell", "Mean number of indoor networks in a macro cell"
    )
    cell_radius_m: float = _within(
        40,
        1,
        10_000,
        "Cell radius",
        "A small cell's UEs fall within this; 99 % of a hot spot's (m)",
    )
    ue_spread: Literal["even", "hot_spot"] | None = _choice(
        None,
        "Spread of the UEs",
        "Even, or Rayleigh and normal; empty is the latter for hot spots only",
    )
    too_near: Literal["redraw", "move"] = _choice(
        "redraw",
        "A UE that is too near",
        "Whether a hot spot's UE within min_distance_m is drawn again or moved out",
    )
    with_macro: bool = _choice(
        True, "Macro layer in the band", "Whether the macro layer uses this band too"
    )

    @property
    def has_hot_spot_ues(self) -> bool:
        spread = self.ue_spread or ("hot_spot" if self.placement == "hot_spots" else "even")
        return spread == "hot_spot" and self.placement != "buildings"


class Manhattan(Settings):
    streets: int = _within(12, 1, 100, "Streets", "Streets in each direction")
    block_m: float = _within(200, 10, 1000, "Block", "Side of a block (m)")
    street_m: float = _within(30, 5, 200, "Street width", "Width of a street (m)")


class Indoor(Settings):
    length_m: float = _within(120, 1, 2000, "Length", "Length of the building, west to east (m)")
    width_m: float = _within(50, 1, 2000, "Width", "Width of the building (m)")
    columns: int = _within(6, 1, 200, "Stations along", "Stations along the length")
    rows: int = _within(2, 1, 200, "Stations across", "Stations across the width")
    floors: int = _within(1, 1, 200, "Floors", "Floors")
    floor_height_m: float = _within(3, 2, 50, "Floor height", "From one floor to the next (m)")
    floor_loss_db: float = _within(18, 0, 100, "Floor loss", "Loss for each floor crossed (dB)")
    outside_path_loss: OutdoorModel = _choice(
        "umi",
        "Path loss model outside",
        "Under a macro layer: model for paths that leave the building",
    )


class Users(Settings):
    scheduled: int = _within(3, 1, 100, "UEs served at once", "UEs that a cell serves at once, K")
    attachment: Literal["coupling_loss", "own_cell"] = _choice(
        "coupling_loss", "Attachment", "By section 3.4, or exactly K UEs served where they fall"
    )
    drop: Literal["area", "cell", "wedge"] = _choice(
        "area", "Drop", "Over the network, equally many in each cell, or in each wedge"
    )
    drop_factor: int = _within(
        5, 1, 100, "UEs dropped for each served", "UEs dropped for each cell, in multiples of K"
    )
    wedge_deg: float = _within(120, 1, 360, "Wedge", "Width of a wedge or a hot spot (deg)")
    handover_margin_db: float = _within(3, 0, 100, "Handover margin", "Handover margin (dB)")


class Load(Settings):
    pct: float = _within(50, 0.01, 100, "Load", "Share of the stations that transmit, x (%)")
    up_to_pct: float | None = _within(
        None, 0.01, 100, "Highest load", "If given, x is uniform up to this (%)"
    )
    draw: Literal["share", "independent"] = _choice(
        "share", "Draw", "Choose x % of the stations, or each with a chance of x %"
    )
    hold_nearest: int = _within(
        0,
        0,
        10_000,
        "Nearest cells held active",
        "So many cells nearest to the victim or each interferer are always active",
    )
    hold_stations: tuple[int, ...] = _choice(
        (), "Stations held active", "Numbers of fixed stations that are always active"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.up_to_pct is not None and self.up_to_pct < self.pct:
            raise ValueError("up_to_pct must be at least pct")
        return self


class Propagation(Settings):
    line_of_sight: Literal["random", "always", "never"] = _choice(
        "random", "Line of sight", "State of the TR 38.901 paths"
    )
    shadowing: bool = _choice(True, "Shadowing", "Whether paths have log-normal shadowing")
    drawn_per: Literal["site", "sector"] = _choice(
        "site", "Fading drawn for each", "What has its own LOS state and shadowing towards a UE"
    )
    efficient_buildings_pct: float = _within(
        30, 0, 100, "Thermally efficient buildings", "P.2109: thermally efficient share (%)"
    )


class CrossLinks(Settings):
    bs_path_loss: Literal[OutdoorModel, "inh"] = _choice(
        "free_space", "Between stations", "Unsynchronised TDD: model between stations"
    )
    ue_path_loss: Literal[OutdoorModel, "inh"] = _choice(
        "umi", "Between UEs", "Unsynchronised TDD: model between UEs"
    )


class Downlink(Settings):
    mapping: Literal["shannon", "table", "steps"] = _choice(
        "shannon",
        "Throughput mapping",
        "The truncated bound, or the table `throughputs`, interpolated or in steps",
    )
    attenuation: float = _within(
        0.6, 0.01, 16, "Share of the Shannon bound", "Share of the Shannon bound that is reached"
    )
    min_sinr_db: float = _within(-10, -50, 50, "Least SINR", "No throughput below this SINR (dB)")
    max_sinr_db: float = _within(
        30, -50, 100, "Highest useful SINR", "No more throughput above this SINR (dB)"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_sinr_db <= self.min_sinr_db:
            raise ValueError("max_sinr_db must be above min_sinr_db")
        return self


class Uplink(Downlink):
    attenuation: float = _like(Downlink, "attenuation", 0.4)
    max_sinr_db: float = _like(Downlink, "max_sinr_db", 22)
    p0_dbm: float = _within(
        -92.2, -200, 50, "Target power", "Target for one resource block, P_O_PUSCH (dBm)"
    )
    alpha: float = _within(
        0.8, 0, 1, "Loss made up", "Share of the coupling loss that is made up, α"
    )
    min_power_dbm: float = _within(-40, -200, 90, "Least power", "Least power of a UE (dBm)")


class Count(Settings):
    snapshots: int = _within(1000, 1, MOST_SNAPSHOTS, "Snapshots", "Monte Carlo snapshots")


class Seed(Settings):
    seed: int = _within(1, 0, 2**63 - 1, "Seed", "Decides every random draw")


class Role(Settings):
    link: Literal["downlink", "uplink"] = _choice("downlink", "Link", "Direction simulated")
    role: Literal["interferer", "victim", "alone"] = _choice(
        "interferer", "IMT's role", "IMT disturbs `victim`, suffers `interferers`, or neither"
    )


class Network(Seed):
    """All that decides who is served by whom."""

    topology: Literal["macro", "heterogeneous", "manhattan", "indoor", "sites"] = _choice(
        "macro", "Topology", "Section 3.1's layouts, or the table `sites`"
    )
    centre: Centre = _group(Centre, "Centre")
    macro: Macro = _group(Macro, "Macro grid")
    small_cells: SmallCells = _group(SmallCells, "Small cells")
    manhattan: Manhattan = _group(Manhattan, "Street grid")
    indoor: Indoor = _group(Indoor, "Building")
    band: Band = _group(Band, "IMT channel")
    bs: BaseStation = _group(BaseStation, "Base station")
    small_bs: SmallBaseStation = _group(SmallBaseStation, "Small base station")
    ue: Ue = _group(Ue, "UE")
    users: Users = _group(Users, "Users")
    load: Load = _group(Load, "Network load")
    propagation: Propagation = _group(Propagation, "Propagation")

    @property
    def has_grid(self) -> bool:
        return self.topology in ("macro", "heterogeneous")

    @property
    def small_placement(self) -> str | None:
        """How the second layer is placed, if there is one."""
        placement = self.small_cells.placement
        layered = self.topology == "heterogeneous" or self.topology == placement == "sites"
        return placement if layered else None

    @property
    def has_buildings(self) -> bool:
        """Whether some stations stand behind a wall."""
        return self.topology == "indoor" or self.small_placement == "buildings"

    @property
    def tiers(self) -> tuple[BaseStation, ...]:
        return (self.bs, self.small_bs) if self.small_placement else (self.bs,)

    @property
    def scheduled(self) -> tuple[int, ...]:
        """K of each tier."""
        common = self.users.scheduled
        return (common, self.small_bs.scheduled or common)[: len(self.tiers)]


class Scene(ExternalScene, Network, Role):
    pass


class Simulation(Scene):
    duplex: Literal["fdd", "tdd", "unsynchronised_tdd"] = _choice(
        "fdd", "Duplex", "One direction, a frame's mean of both, or a direction drawn for each site"
    )
    tdd_downlink_pct: float = _within(
        75, 0, 100, "Downlink's share", "Downlink's share of a TDD frame (%)"
    )
    cross_links: CrossLinks = _group(CrossLinks, "Cross links")
    downlink: Downlink = _group(Downlink, "Downlink")
    uplink: Uplink = _group(Uplink, "Uplink")
    keep_links: bool = _choice(True, "Keep each link", "Whether to store the table `link_samples`")

    @property
    def both_directions(self) -> bool:
        """Whether the powers of stations and of UEs both count."""
        synchronised = self.duplex == "tdd" and self.role == "interferer"
        return synchronised or self.duplex == "unsynchronised_tdd"


class Averaging(Role):
    band: Band = _group(Band, "IMT channel")
    users: Users = _group(Users, "Users")


class Study(ExternalStudy, Count, Simulation):
    """All the settings."""

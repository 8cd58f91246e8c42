"""Water, as a subject."""

from geoquake._arrays import FloatArray, known_sum
from geoquake._ledger import Ledger
from geoquake.models import pipes as models
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.inputs import Reading, collecting
from geoquake.subjects._core.outputs import LayerSpec, Quantity, declared
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sections import Need
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.works import Changes
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.water import _columns as columns
from geoquake.subjects.water import _outputs as outputs
from geoquake.subjects.water._goal import FEWER_WITHOUT_WATER
from geoquake.subjects.water._layers import add_node_layer, add_pipe_layer, length_table
from geoquake.subjects.water._length_table import read_pipe_lengths
from geoquake.subjects.water._pipes import completed
from geoquake.subjects.water._publishing import PUBLISHING
from geoquake.subjects.water._sampler import RepairSampler
from geoquake.subjects.water._sections import WaterSections, WaterWorks
from geoquake.subjects.water._settings import WaterSettings
from geoquake.subjects.water._signs import SIGNS
from geoquake.subjects.water._supply import DrawnPipes, Supply, zone_outage


def _add_totals(sums: dict[str, FloatArray], settings: WaterSettings, run: Run) -> None:
    counted = run.city.margin.counted_zones
    mains = known_sum(sums["main_repairs"][counted])
    minors = known_sum(sums["minor_repairs"][counted])
    run.total(outputs.LENGTH, known_sum(sums["pipe_km"][counted]))
    run.total(outputs.REPAIRS, mains + minors)
    run.total(outputs.MAIN_REPAIRS, mains)
    if settings.crews is not None:
        days = run.ledger.use(models.repair_days)(main_repairs=mains, minor_repairs=minors, crews=settings.crews)
        run.total(outputs.REPAIR_DAYS, days, crews=settings.crews)


def _add_zones(sums: dict[str, FloatArray], zones: Zones, run: Run) -> None:
    # The last entry is for all that is outside the zones.
    by_zone = {name: values[:-1] for name, values in sums.items()}
    run.zones |= by_zone | zone_outage(zones, by_zone["repair_rate_per_km"], run.ledger)
    run.zone_gaps["no pipes in the data"] = by_zone["pipe_km"] == 0
    run.total(outputs.SERVICE_REPAIRS, known_sum(sums["service_repairs"][zones.margin.counted_zones]))
    run.total(outputs.WITHOUT_WATER, known_sum(run.zones["people_without_water"][~zones.margin.zones]))


class WaterSubject(Subject[Supply]):
    """Repairs to pipes, the people left without water, and the junctions cut off from every source."""

    name = "water"
    follows = ("buildings", "streets")
    sections = WaterSections
    needs = (Need("pipe_lengths", "zones"), *(Need(schema.name, "pipes") for schema in columns.FITTINGS))
    schemas = (columns.PIPES, *columns.FITTINGS)
    placed_in_zones = ("pipes",)
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    signs = SIGNS
    works = WaterWorks
    goals = (FEWER_WITHOUT_WATER,)

    def read(self, reading: Reading) -> None:
        sections = reading.sections.of(WaterSections)
        pipes = reading.layers.get("pipes")
        if pipes is not None:
            # Filling the gaps shows whether any has no default. The notes are made when the pipes are prepared.
            with collecting(reading.problems):
                completed(pipes.values, pipes.status == "ok", pipes.raw, sections.water, Ledger())
        reading.table("pipe_lengths", sections.pipe_lengths, read_pipe_lengths)

    def prepare(self, district: District, ledger: Ledger) -> Supply | None:
        if "pipes" in district.inputs.layers:
            district.progress("Preparing pipes")
            return Supply(DrawnPipes.of(district, ledger))
        return Supply(None) if "pipe_lengths" in district.inputs.tables else None

    def placement(self, state: Supply, district: District) -> Placement:
        if state.drawn is None:
            return Placement()
        points = state.drawn.pipes.points
        return Placement({"pipes": (points.x, points.y)}, [(points.x, points.y)])

    def on_ground(self, state: Supply, city: City, ledger: Ledger) -> Supply:
        return state.assembled(city, ledger)

    def assess(self, state: Supply, run: Run) -> None:
        system = state.system
        at_points, of_lengths = system.repairs(run.shaking_field.columns, run.ledger)
        sums = system.per_zone(at_points, of_lengths, run.city.zone_count)
        _add_totals(sums, system.settings, run)
        if run.city.zones is not None:
            _add_zones(sums, run.city.zones, run)

        if state.drawn is not None:
            repairs = system.per_pipe(at_points)
            add_pipe_layer(state.drawn, system, repairs, run)
            if state.drawn.nodes is not None:
                add_node_layer(state.drawn.nodes, system, repairs, run)
        # Service pipes are among the lengths too, with no row of the user's.
        if system.lengths is not None and (system.lengths.table["row"] >= 0).any():
            run.layers["pipe_lengths"] = length_table(system.lengths.table, of_lengths, run)

    def sampler(self, state: Supply, realisations: Realisations) -> Sampler:
        return RepairSampler(state.system, realisations)

    def improved(self, state: Supply, city: City, changes: Changes) -> Supply:
        return state.renewed(changes.rows["replace_pipes"], city, city.ledger) if changes.include(WaterWorks) else state


WATER = WaterSubject()

"""Damage states of assets in the user's own classes, with no attributes estimated."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from pydantic import Field
from scipy.special import ndtr, ndtri

from geoquake._arrays import BoolArray, FloatArray, IntArray, cases_of, floats, ints, take
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count
from geoquake._notes.messages import ROW
from geoquake._settings import Positive, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground
from geoquake.hazard._steps import open_for_step
from geoquake.models._lookup import rows_of
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._assets import read_assets, read_curves


class DamageStates(NamedTuple):
    """What `damage_states` gives.

    Attributes
    ----------
    assets : pandas.DataFrame
        The expected number of each row's assets in each state, on the input's index. The columns are ``none`` for no
        damage, the states of the curves, and ``status``. A row that could not be assessed has null numbers, and its
        status says why.
    totals : pandas.DataFrame
        The number of all assets in each state, with a row for each realisation, or one row if there are none.
    """

    assets: pd.DataFrame
    totals: pd.DataFrame


class _Drawing(Settings):
    """The keyword arguments of `damage_states`, so that they are checked like the keys of a study.

    Parameters
    ----------
    measure, realisations, truncation, seed
        As in `damage_states`.
    """

    measure: Literal["pgv_cms", "pga_gal"]
    realisations: int = Field(ge=0, le=100_000)
    truncation: Positive
    seed: int = Field(ge=0)


class _Cases(NamedTuple):
    """The pairs of site and class that occur. Many assets share one, and each is worked out once.

    Attributes
    ----------
    of_asset
        Each asset's case.
    site
        Each case's row of ``sites``.
    curve
        Each case's row of the curves, or -1 for no class.
    sites
        The distinct positions, as complex numbers of longitude and latitude.
    """

    of_asset: IntArray
    site: IntArray
    curve: IntArray
    sites: np.typing.NDArray[np.complex128]


def _cases(assets: pd.DataFrame, classes: pd.Index) -> _Cases:
    curve = rows_of({"class": classes}, "class", assets["class"].array)
    # As one complex number, a position can be sorted and told from others in a single pass.
    positions = floats(assets["lon"]) + 1j * floats(assets["lat"])
    site, sites = pd.factorize(positions, sort=True, use_na_sentinel=False)
    # The curves are counted from 1 here, to make room for no class.
    of_asset, cases = cases_of(ints(site), len(sites), curve + 1, len(classes) + 1)
    site_of_case, curve_from_1 = np.divmod(cases, len(classes) + 1)
    return _Cases(of_asset, site_of_case, curve_from_1 - 1, sites)


def _by_state(by_class: FloatArray, curve: IntArray) -> FloatArray:
    """A parameter of the curves, turned from a row for each class to a row for each state and a column to a case."""
    return floats([take(of_state, curve) for of_state in by_class.T])


def _realised(
    log_motion: FloatArray, sigma_log10: FloatArray, cases: _Cases, drawing: _Drawing
) -> Iterator[FloatArray]:
    """The natural logarithm of each case's motion, in one realisation after another."""
    sigma = np.log(10) * sigma_log10[cases.site]
    generator = np.random.default_rng(drawing.seed)
    tail = ndtr(-drawing.truncation)
    for _ in range(drawing.realisations):
        deviations = ndtri(generator.uniform(tail, 1 - tail, len(cases.sites)))
        yield log_motion + sigma * deviations[cases.site]


def _in_states(log_motion: FloatArray, log_median: FloatArray, beta: FloatArray) -> FloatArray:
    """The share of each case that is undamaged, and then in each state, a row to a state."""
    reached = ndtr((log_motion - log_median) / beta)
    # Curves with different deviations cross in their tails, but no state is likelier to be reached than a lighter one.
    reached = np.minimum.accumulate(reached, axis=0)
    # A minus sign alone would turn a share of 0 into -0.
    return floats(0 - np.diff(reached, axis=0, prepend=1, append=0))


def _mean_and_totals(
    shares_by_field: Iterable[FloatArray], field_count: int, assets_in_case: FloatArray, is_assessed: BoolArray
) -> tuple[FloatArray, list[FloatArray]]:
    """Each case's mean shares over the fields of motion, and for each field the number of assets in each state."""
    assessed_assets = assets_in_case[is_assessed]
    mean: FloatArray = np.zeros(1)
    totals = []
    for shares in shares_by_field:
        mean = mean + shares / field_count
        if is_assessed.any():
            totals.append(shares[:, is_assessed] @ assessed_assets)
        else:
            totals.append(np.full(len(shares), np.nan))
    return mean, totals


def _status(cases: _Cases, is_assessed: BoolArray, number: FloatArray, ledger: Ledger) -> ExtensionArray:
    """Each asset's status, with a warning of those that are left out."""
    # Codes are far quicker than text for a large table.
    statuses = ["ok", "no geometry", "no class", "no shaking data", "no number"]
    ok, no_geometry, no_class, no_shaking, no_number = range(len(statuses))
    problems = [np.isnan(cases.sites)[cases.site], cases.curve < 0, ~is_assessed]
    code = np.select(problems, [no_geometry, no_class, no_shaking], ok)[cases.of_asset]
    code[(code == ok) & np.isnan(number)] = no_number
    left_out = np.count_nonzero(code != ok)
    if left_out:
        ledger.warn(messages.ASSETS_NOT_ASSESSED(rows=Count(left_out, ROW)))
    return pd.Index(statuses).array.take(code)


def damage_states(
    assets: Any,
    source: Earthquake | Shaking,
    curves: Any,
    ground: Ground | None = None,
    *,
    measure: Literal["pgv_cms", "pga_gal"] = "pgv_cms",
    realisations: int = 0,
    truncation: float = 3.0,
    seed: int = 1,
    ledger: Ledger | None = None,
) -> DamageStates:
    """Damage to any classes of asset, in any number of states, from your own lognormal fragility curves.

    The probability of a state or worse is ``Phi(ln(motion / median) / beta)``, where ``Phi`` is the standard normal
    distribution. Nothing is estimated about the assets: each has the class that it is given.

    Parameters
    ----------
    assets
        A file, a frame or a `geoquake.Layer` with positions and the column ``class`` (or ``taxonomy``). A column
        ``number`` says how many assets each row stands for; without it, each row is one.
    source
        An earthquake, or shaking that is already mapped.
    curves
        A file or a frame with a row for each class and state, and the columns ``class``, ``state``, ``median`` (in the
        unit of ``measure``) and ``beta`` (the deviation of the natural logarithm). List the states from light to heavy.
    ground
        What is known of the ground. By default Vs30 is 250 m/s everywhere.
    measure
        The motion that the curves take: ``"pgv_cms"`` (PGV in cm/s), the default, or ``"pga_gal"`` (PGA in gal).
    realisations
        How many fields of motion to draw, up to 100,000. In each, the motion at every position scatters on its own, by
        the deviation of the model's PGV. With 0, the default, the median motion is used.
    truncation
        The number of deviations at which that scatter is cut off; 3 by default.
    seed
        The seed of the draws; 1 by default.
    ledger
        Takes the assumptions and warnings, and holds any replaced models. By default warnings are raised through
        Python.

    Returns
    -------
    DamageStates
        The expected number in each state for every row of the assets, and the totals of each realisation.

    Examples
    --------
    Shaking at the median of a curve brings half of the assets to its state.

    >>> import pandas as pd, geoquake as gq
    >>> assets = pd.DataFrame({"lon": [139.7], "lat": [35.7], "class": ["hut"], "number": [10]})
    >>> curves = pd.DataFrame({"class": ["hut"], "state": ["ruined"], "median": [80], "beta": [0.5]})
    >>> damage_states(assets, gq.Shaking(pgv_cms=80), curves).totals.round(1)
       none  ruined
    0   5.0     5.0
    """
    ledger = ensure_ledger(ledger)
    keys = {"measure": measure, "realisations": realisations, "truncation": truncation, "seed": seed}
    drawing = parse_settings(_Drawing, keys, "damage_states")
    medians, betas = read_curves(curves, ledger)
    table = read_assets(assets, ledger)
    cases = _cases(table, medians.index)

    site_model, event = open_for_step(source, ground, None, None, ledger)
    sites = site_model.at(Places.exact(cases.sites.real, cases.sites.imag), ledger)
    field = sites.field(event, ledger)
    if drawing.realisations and "sigma_log10_pgv" not in field:
        raise InputError("Realisations need an earthquake: given shaking has no scatter.")
    with np.errstate(divide="ignore"):
        log_motion = np.log(floats(field[drawing.measure]))[cases.site]
    motions: Iterable[FloatArray] = [log_motion]
    if drawing.realisations:
        motions = _realised(log_motion, floats(field["sigma_log10_pgv"]), cases, drawing)

    log_median = _by_state(np.log(floats(medians)), cases.curve)
    beta = _by_state(floats(betas), cases.curve)
    shares_by_field = (_in_states(motion, log_median, beta) for motion in motions)
    number = floats(table["number"])
    assets_in_case = floats(np.bincount(cases.of_asset, np.nan_to_num(number), len(cases.site)))
    is_assessed = ~np.isnan(log_motion) & (cases.curve >= 0)
    mean, totals = _mean_and_totals(shares_by_field, max(drawing.realisations, 1), assets_in_case, is_assessed)

    states = ["none", *medians.columns]
    expected = pd.DataFrame((mean[:, cases.of_asset] * number).T, table.index, states, copy=False)
    status = _status(cases, is_assessed, number, ledger)
    return DamageStates(expected.assign(status=status), pd.DataFrame(totals, columns=states))

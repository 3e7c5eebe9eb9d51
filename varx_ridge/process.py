"""The algebra of a VAR process, for one set of coefficients or a stack of draws.

`coefs` is (..., p, K, K): lag, equation, regressor.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from varx_ridge._checks import require_memory
from varx_ridge._parallel import batches
from varx_ridge._types import Array, Indices, Mask
from varx_ridge.errors import InputError

_UNIT_ROOT_TOLERANCE = 1e-8
_PATHS = 8


def propagate(
    coefs: Array, drive: Array, history: Array | None = None, steps: int | None = None
) -> Array:
    """Run y_t = sum_l A_l y_(t-l) + drive_t for s paths side by side.

    `drive` is (..., h, K, s), and zero from its end to `steps`. `history` is
    (..., p, K, s), oldest first, and zero by default. Returns (..., steps, K, s).
    """
    order, neqs = coefs.shape[-3:-1]
    given, paths = drive.shape[-3], drive.shape[-1]
    steps = given if steps is None else steps
    stack = np.broadcast_shapes(coefs.shape[:-3], drive.shape[:-3])
    size = np.prod(stack, dtype=float) * (order + steps) * neqs * paths
    require_memory(size, f"A path of {steps:,} periods", "Ask for fewer periods.")
    precision = np.result_type(coefs, drive, np.float32)
    out = np.zeros((*stack, order + steps, neqs, paths), precision)
    if history is not None:
        out[..., :order, :, :] = history
    out[..., order : order + min(given, steps), :, :] = drive[..., :steps, :, :]
    if coefs.ndim == out.ndim == 4 and len(coefs) == len(out):
        for part in batches(len(out), out[:1].size + coefs[:1].size * 2):
            _recurse(coefs[part], out[part], given, history is None)
    else:
        _recurse(coefs, out, given, history is None)
    return out[..., order:, :, :]


def _recurse(coefs: Array, out: Array, driven: int, from_rest: bool) -> None:
    """Add the lags' effects to `out`, which holds the history and then the drive."""
    order, (*stack, length, neqs, paths) = coefs.shape[-3], out.shape
    # With the lags reversed, one product takes a contiguous window of the past.
    wide = coefs[..., ::-1, :, :].swapaxes(-3, -2)
    wide = wide.reshape(*coefs.shape[:-3], neqs, order * neqs)
    flat = out.reshape(*stack, length * neqs, paths)
    for t in range(length - order):
        skip = max(order - t, 0) * neqs if from_rest else 0
        past = flat[..., t * neqs + skip : (t + order) * neqs, :]
        if t < driven:
            out[..., order + t, :, :] += wide[..., skip:] @ past
        else:
            np.matmul(wide[..., skip:], past, out=out[..., order + t, :, :])


def responses(coefs: Array, periods: int, impact: Array | None = None) -> Array:
    """Moving-average matrices times `impact` (..., K, s): (..., periods + 1, K, s)."""
    if impact is None:
        impact = np.eye(coefs.shape[-1])
    return propagate(coefs, impact[..., None, :, :], steps=periods + 1)


def forecast(coefs: Array, drive: Array, history: Array) -> Array:
    """One path (..., h, K) from a history (at least p, K) and a drive (..., h, K)."""
    recent = history[len(history) - coefs.shape[-3] :]
    return propagate(coefs, drive[..., None], recent[..., None])[..., 0]


def mean_squared_errors(coefs: Array, sigma: Array, steps: int) -> Array:
    """Forecast error covariances (steps, K, K) under known coefficients.

    At horizon h it is the sum of Phi_i Sigma Phi_i' over i < h (Lütkepohl 2005,
    equation 2.2.11).
    """
    phi = responses(coefs, steps - 1)
    return np.cumsum(phi @ sigma @ phi.swapaxes(-1, -2), axis=0)


def long_run(coefs: Array) -> Array:
    """The sum of all moving-average matrices, (I - sum_l A_l)^-1."""
    matrix = np.eye(coefs.shape[-1]) - coefs.sum(axis=-3)
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        raise InputError(
            "The process has a unit root, so long-run effects do not exist. "
            "Difference the series."
        ) from None
    nonzero = matrix.any(axis=tuple(range(matrix.ndim - 2)))
    return inverse if nonzero.all() else np.where(inverse_pattern(nonzero), inverse, 0)


def inverse_pattern(nonzero: Mask) -> Mask:
    """Where a matrix's inverse can be other than zero. Elsewhere there is rounding."""
    # With a full diagonal, the inverse has an entry wherever the graph has a path.
    rows = csgraph.maximum_bipartite_matching(sparse.csr_matrix(nonzero), "row")
    paths = np.isfinite(csgraph.shortest_path(sparse.csr_matrix(nonzero[rows])))
    return np.asarray(paths[:, np.argsort(rows)])


def companion(coefs: Array) -> Array:
    """The VAR(1) form's matrix (..., p K, p K); Lütkepohl (2005), equation 2.1.8."""
    order, neqs = coefs.shape[-3:-1]
    size = order * neqs
    require_memory(float(size) ** 2, "The companion matrix", "Use fewer lags.")
    matrix = np.zeros((*coefs.shape[:-3], size, size), coefs.dtype)
    if order:
        top = coefs.swapaxes(-3, -2)
        matrix[..., :neqs, :] = top.reshape(*coefs.shape[:-3], neqs, size)
        matrix[..., np.arange(neqs, size), np.arange(size - neqs)] = 1
    return matrix


def eigenvalues(coefs: Array) -> np.ndarray:
    """Those of the companion matrix: the inverse roots of det(I - sum_l A_l z^l)."""
    return np.linalg.eigvals(companion(coefs))


def spectral_radius(coefs: Array) -> Array:
    """The largest modulus of an eigenvalue."""
    return np.asarray(np.abs(eigenvalues(coefs)).max(axis=-1, initial=0.0))


def is_inside(modulus: float) -> bool:
    """Whether an eigenvalue is inside the unit circle by more than rounding."""
    return modulus < 1 - _UNIT_ROOT_TOLERANCE


def is_stable(coefs: Array) -> bool:
    return is_inside(float(spectral_radius(coefs)))


def is_explosive(coefs: Array, scale: Array) -> bool:
    """Whether a root lies outside the unit circle; `scale` (K,) sizes the series.

    Eigenvalues cost more than the fit, so a few paths from Gaussian starts are tried
    first. Along a root outside the circle they only grow, and the chance that their
    squared starts along it sum to under 0.01 is at most that of a chi2(8): 3e-11.
    """
    scaled = (coefs * (scale / scale[:, None])).astype(np.float32)
    with np.errstate(all="ignore"):
        if any(np.vdot(paths, paths) < 0.01 for paths in _ever_later(scaled)):
            return False
    return bool(spectral_radius(coefs) > 1 + _UNIT_ROOT_TOLERANCE)


def autocovariances(coefs: Array, sigma: Array, nlags: int) -> Array:
    """E[y_t y_(t-h)'] of a stable process, (nlags + 1, K, K); Lütkepohl (2.1.39)."""
    order, neqs = coefs.shape[:2]
    if not order:
        return responses(coefs, nlags, sigma)
    if not is_stable(coefs):
        raise InputError("The process is not stable, so it has no autocovariances.")
    scale = np.sqrt(np.diag(sigma))
    units = np.outer(scale, scale)
    noise = np.zeros((order * neqs, order * neqs))
    noise[:neqs, :neqs] = sigma / units
    state = linalg.solve_discrete_lyapunov(
        companion(coefs * scale / scale[:, None]), noise
    )
    first = state[:neqs].reshape(neqs, order, neqs).swapaxes(0, 1) * units
    later = propagate(coefs, first[:0], first, max(nlags + 1 - order, 0))
    return np.concatenate([first, later])[: nlags + 1]


def _ever_later(coefs: Array) -> Iterator[Array]:
    """The states (p K, paths) of undriven paths, by ever longer strides."""
    power, stride, periods = companion(coefs), 1, 0
    paths = _starts(size := len(power))
    while periods < 4000:
        power, stride = power @ power, 2 * stride
        # About the time of a squaring, before the next one halves the steps.
        for _ in range(min(2 * size // _PATHS + 1, 32)):
            paths, periods = np.dot(power, paths), periods + stride
            yield paths


@lru_cache(maxsize=8)
def _starts(size: int) -> Array:
    return np.random.default_rng(0).standard_normal((size, _PATHS), np.float32)


def accumulate(values: Array, times: Indices) -> Array:
    """Sum (..., horizon, K, s) over horizons, as often as `times` (K,) says."""
    for done in range(times.max(initial=0)):
        values = np.where((times > done)[:, None], values.cumsum(axis=-3), values)
    return values

"""Ten ill-conditioned curve fits: the sum of squares has a long, narrow and bent valley."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from benchmarks.simulators import Simulator
from psga.core.jit import Floats

DATA_POINTS = 24
BOUND_FACTORS = (1 / 30, 20)  # Each parameter's bounds are these multiples of its true value.
TIGHT = 1e-15  # With this tolerance `least_squares` goes on to the last digit.


def fit(
    model: Callable[..., Floats], span: tuple[float, float], truth: list[float], scatter: float
) -> Simulator:
    """The problem of fitting `model(t, *parameters)` to data that we make with it.

    t runs over `span`. The data are the model's values at the parameters `truth`, with relative
    noise of standard deviation `scatter`. We take the optimum to be the result of `least_squares`,
    started at `truth`.
    """
    first, last = span
    t = np.linspace(first, last, DATA_POINTS)
    noise_factors = np.random.default_rng(0).normal(1, scatter, DATA_POINTS)
    data = model(t, *truth) * noise_factors

    def residuals(parameters: Floats) -> Floats:
        return model(t, *parameters) - data

    def sum_of_squares(parameters: Floats) -> list[float]:
        return [(residuals(parameters) ** 2).sum()]

    # The parameters differ widely in size, so `least_squares` varies a multiplier of each
    # parameter's true value. Every multiplier starts at 1.
    best = least_squares(
        lambda multiples: residuals(multiples * truth),
        np.ones(len(truth)),
        method="lm",
        ftol=TIGHT,
        xtol=TIGHT,
        gtol=TIGHT,
    )
    optimum = 2 * best.cost  # SciPy's `cost` is half of the sum of squares.

    ends = np.outer(truth, BOUND_FACTORS)  # Each row holds one parameter's two bounds.
    bounds = np.sort(ends)  # This puts the lower bound first, even for a negative parameter.
    return Simulator(sum_of_squares, bounds, optimum)


def arrhenius(kelvin: Floats, factor: float, barrier: float, background: float) -> Floats:
    return factor * np.exp(-barrier / kelvin) + background


def antoine(celsius: Floats, factor: float, slope: float, shift: float) -> Floats:
    """A vapour's pressure."""
    return factor * np.exp(-slope / (celsius + shift))


def diode(volts: Floats, saturation: float, thermal: float, leak: float) -> Floats:
    return saturation * np.expm1(volts / thermal) + leak * volts


def decays(t: Floats, one: float, its_rate: float, other: float, other_rate: float) -> Floats:
    """The sum of two exponential decays.

    The first has amplitude `one` and rate `its_rate`. The second has `other` and `other_rate`.
    """
    return one * np.exp(-its_rate * t) + other * np.exp(-other_rate * t)


def crack(stress: Floats, threshold: float, factor: float, power: float) -> Floats:
    """Paris's law of a crack's growth, plus a constant."""
    return threshold + factor * stress**power


def hill(dose: Floats, top: float, half: float, power: float, floor: float) -> Floats:
    return floor + top / (1 + (half / dose) ** power)


def thermistor(log_ohms: Floats, a: float, b: float, c: float) -> Floats:
    """Steinhart and Hart's equation for the temperature."""
    return 1 / (a + b * log_ohms + c * log_ohms**3)


def doublet(t: Floats, one: float, at: float, other: float, gap: float, width: float) -> Floats:
    """Two overlapping spectral lines, with heights `one` and `other`. The first peaks at `at`."""
    return one / (1 + ((t - at) / width) ** 2) + other / (1 + ((t - at - gap) / width) ** 2)


def glass(microns: Floats, base: float, strength: float, pole: float, infrared: float) -> Floats:
    """A refractive index, after Sellmeier."""
    return np.sqrt(abs(base + strength / (1 - pole / microns**2) - infrared * microns**2))


def gompertz(t: Floats, limit: float, delay: float, rate: float) -> Floats:
    return limit * np.exp(-delay * np.exp(-rate * t))


FITS = {
    "Arrhenius": fit(arrhenius, span=(300, 360), truth=[4e7, 6200, 0.05], scatter=1e-2),
    "Antoine": fit(antoine, span=(20, 90), truth=[1.2e8, 3800, 228], scatter=1e-4),
    "diode": fit(diode, span=(0.3, 0.62), truth=[3e-11, 0.034, 2e-4], scatter=1e-2),
    "decays": fit(decays, span=(0, 3), truth=[2, 1.1, 3, 1.9], scatter=1e-4),
    "crack": fit(crack, span=(200, 900), truth=[0.4, 2e-9, 3.2], scatter=2e-2),
    "Hill": fit(hill, span=(1, 30), truth=[90, 70, 1.4, 2], scatter=2e-3),
    "thermistor": fit(thermistor, span=(8, 10), truth=[1.1e-3, 2.4e-4, 9e-8], scatter=1e-5),
    "doublet": fit(doublet, span=(0, 6), truth=[1, 2.6, 0.6, 0.7, 0.8], scatter=2e-3),
    "glass": fit(glass, span=(0.5, 1.6), truth=[1.3, 0.95, 0.011, 0.01], scatter=1e-6),
    "Gompertz": fit(gompertz, span=(0, 8), truth=[900, 7, 0.06], scatter=1e-3),
}

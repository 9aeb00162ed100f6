"""Ten ill-conditioned curve fits: the sum of squares has a long, narrow and bent valley."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from benchmarks.simulators import Simulator
from psga.core.jit import Floats

POINTS = 24  # of data
BOUNDS = 1 / 30, 20  # of each parameter, as multiples of its true value


def fit(
    model: Callable[..., Floats], span: tuple[float, float], truth: list[float], scatter: float
) -> Simulator:
    """Data with a relative `scatter`. The optimum is that of `least_squares`, from the truth."""
    t = np.linspace(*span, POINTS)
    data = model(t, *truth) * np.random.default_rng(0).normal(1, scatter, POINTS)

    def residuals(p: Floats) -> Floats:
        return model(t, *p) - data

    bounds = np.sort(np.outer(truth, BOUNDS))
    exact = dict.fromkeys(["ftol", "xtol", "gtol"], 1e-15)
    best = least_squares(lambda u: residuals(u * truth), np.ones(len(truth)), method="lm", **exact)
    return Simulator(lambda p: [(residuals(p) ** 2).sum()], bounds, 2 * best.cost)


def arrhenius(kelvin: Floats, factor: float, barrier: float, background: float) -> Floats:
    return factor * np.exp(-barrier / kelvin) + background


def antoine(celsius: Floats, factor: float, slope: float, shift: float) -> Floats:
    """A vapour's pressure."""
    return factor * np.exp(-slope / (celsius + shift))


def diode(volts: Floats, saturation: float, thermal: float, leak: float) -> Floats:
    return saturation * np.expm1(volts / thermal) + leak * volts


def decays(t: Floats, one: float, its_rate: float, other: float, other_rate: float) -> Floats:
    return one * np.exp(-its_rate * t) + other * np.exp(-other_rate * t)


def crack(stress: Floats, threshold: float, factor: float, power: float) -> Floats:
    """Paris's law of a crack's growth, above a constant."""
    return threshold + factor * stress**power


def hill(dose: Floats, top: float, half: float, power: float, floor: float) -> Floats:
    return floor + top / (1 + (half / dose) ** power)


def thermistor(log_ohms: Floats, a: float, b: float, c: float) -> Floats:
    """Steinhart and Hart's equation for the temperature."""
    return 1 / (a + b * log_ohms + c * log_ohms**3)


def doublet(t: Floats, one: float, at: float, other: float, gap: float, width: float) -> Floats:
    """Two spectral lines that overlap."""
    return one / (1 + ((t - at) / width) ** 2) + other / (1 + ((t - at - gap) / width) ** 2)


def glass(microns: Floats, base: float, strength: float, pole: float, infrared: float) -> Floats:
    """A refractive index, after Sellmeier."""
    return np.sqrt(abs(base + strength / (1 - pole / microns**2) - infrared * microns**2))


def gompertz(t: Floats, limit: float, delay: float, rate: float) -> Floats:
    return limit * np.exp(-delay * np.exp(-rate * t))


FITS = {
    "Arrhenius": fit(arrhenius, (300, 360), [4e7, 6200, 0.05], 1e-2),
    "Antoine": fit(antoine, (20, 90), [1.2e8, 3800, 228], 1e-4),
    "diode": fit(diode, (0.3, 0.62), [3e-11, 0.034, 2e-4], 1e-2),
    "decays": fit(decays, (0, 3), [2, 1.1, 3, 1.9], 1e-4),
    "crack": fit(crack, (200, 900), [0.4, 2e-9, 3.2], 2e-2),
    "Hill": fit(hill, (1, 30), [90, 70, 1.4, 2], 2e-3),
    "thermistor": fit(thermistor, (8, 10), [1.1e-3, 2.4e-4, 9e-8], 1e-5),
    "doublet": fit(doublet, (0, 6), [1, 2.6, 0.6, 0.7, 0.8], 2e-3),
    "glass": fit(glass, (0.5, 1.6), [1.3, 0.95, 0.011, 0.01], 1e-6),
    "Gompertz": fit(gompertz, (0, 8), [900, 7, 0.06], 1e-3),
}

"""Subclasses with a slip each, on a bowl whose least point lies outside the box."""

import copy

import numpy as np

from psga import Evolution

# Each is entered with the step that its error must name, or with None if it must give a result.
SLIPS = {}


def slip(step):
    def enter(cls):
        SLIPS[cls] = step
        return cls

    return enter


@slip("breed")
class Unclipped(Evolution):
    def breed(self):
        super().breed()
        self.offspring.x += np.random.default_rng(1).normal(0, 0.5, self.offspring.x.shape)


@slip(None)
class AssignsX(Evolution):
    def breed(self):
        super().breed()
        self.offspring.x = np.clip(self.offspring.x + 0.01, -3, 3)


@slip("select")
class ChoosesTwo(Evolution):
    def select(self):
        self.chosen = np.argsort(self.offspring.f)[:2].copy()


@slip("select")
class ChoosesASlice(Evolution):
    def select(self):
        self.chosen = np.argsort(self.offspring.f)[:10]


@slip("select")
class ChoosesPoints(Evolution):
    def select(self):
        self.chosen = self.offspring.x[:, np.argsort(self.offspring.f)[:50]]


@slip(None)
class Overspends(Evolution):
    def step(self):
        super().step()
        if self.generation % 8 == 0:
            self.evaluate(self.problem.points(6000))


@slip("select")
class ChoosesPastTheEnd(Evolution):
    def select(self):
        super().select()
        self.chosen += 10**7


@slip("select")
class ReturnsItsChoice(Evolution):
    def select(self):
        return np.argsort(self.offspring.f)[:50]


@slip("select")
class ChoosesByAMask(Evolution):
    def select(self):
        self.chosen = self.offspring.f <= np.sort(self.offspring.f)[49]


@slip("objectives")
class ShortObjectives(Evolution):
    def objectives(self, points):
        feasible = points.violation == 0
        return points.f, points.violation[~feasible]


@slip("breed")
class Transposes(Evolution):
    def breed(self):
        super().breed()
        self.offspring.x = self.offspring.x.T


@slip("breed")
class BreedsNaN(Evolution):
    def breed(self):
        super().breed()
        self.offspring.x[0, ::2] = np.nan


@slip(None)
class RecordsItsOwnFitness(Evolution):
    def evaluate(self, points):
        self.problem.update(points)
        points.f -= 5
        self.record.add(points)


@slip(None)
class EvaluatesBehindTheRecord(Evolution):
    def replace(self):
        super().replace()
        self.problem.evaluate(np.tile(self.population.x, 20) + 0.5)


@slip(None)
class ShrinksTheBox(Evolution):
    def replace(self):
        super().replace()
        self.problem.upper[:] = np.maximum(self.population.x.max(axis=1), 2.9)


@slip("breed")
class ShrinksThePopulation(Evolution):
    def replace(self):
        self.population = self.problem.points(2)
        super().replace()


@slip("replace")
class KeepsADeepCopy(Evolution):
    def replace(self):
        super().replace()
        self.population = copy.deepcopy(self.population)


@slip("replace")
class KeepsAnArray(Evolution):
    def replace(self):
        self.population = self.offspring.x[:, self.chosen]


@slip("breed")
class EpsilonForEachVariable(Evolution):
    def initialise(self):
        self.epsilon = np.array([1.0, 2.0])
        super().initialise()


@slip("__init__")
class ForgetsItsParent(Evolution):
    def __init__(self, problem, settings, stream):
        self.problem = problem


@slip("report")
class ReportsNothing(Evolution):
    def report(self):
        super().report()


@slip(None)
class ReportsAMovedPoint(Evolution):
    def report(self):
        self.record.best.x[:] = self.population.x.mean(axis=1, keepdims=True)
        return self.record


@slip(None)
class NeverEnds(Evolution):
    def step(self):
        while True:
            super().step()


@slip("initialise")
class StartsOutside(Evolution):
    def initialise(self):
        self.x0 = np.array([4.0, 1.0])
        super().initialise()

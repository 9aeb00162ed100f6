"""The kinds of value that params.yaml holds, and `Section`, the base of each group of keys."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from psga.core.settings import MAX_EPSILON

# The pipeline ignores these keys of params.yaml. An error message therefore does not suggest them,
# and upgrading an old params.yaml does not add them.
UNREAD = {"free_epsilon", "tuned_epsilon"}


def _not_boolean(value: Any) -> Any:
    """Refuse true and false, which pydantic would otherwise accept as the numbers 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def tidy(value: Any) -> Any:
    """Normalise a value: " Clip" becomes "clip", "0.5" becomes 0.5, and 5e2 becomes the int 500."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value.strip().lower()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


Whole = Annotated[int, BeforeValidator(_not_boolean), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Runs = Annotated[Whole, Field(ge=2, le=10_000)]
RunsForRepeats = Annotated[Runs, Field(ge=20)]  # A repeat takes 20 runs.

Number = Annotated[float, BeforeValidator(_not_boolean), Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Positive, Field(le=1)]
Factor = Annotated[Number, Field(gt=1)]
Step = Annotated[Number, Field(ge=0.01)]  # This is the spacing of a grid of ε, crossover's width.
# A gain is the factor by which crossover multiplies the population's variance.
Gain = Annotated[Number, Field(ge=1, le=100)]
Epsilon = Annotated[Number, Field(le=MAX_EPSILON)]

Value = Annotated[Any, BeforeValidator(tidy)]  # This is a word, a number, true, false or null.
Values = Annotated[list[Value], Field(min_length=1)]
Names = Annotated[list[str], Field(min_length=1)]
Changes = dict[str, Value]  # The keys are fields of `Settings`, or a rival's options.


def refuse_unknown(keys: Iterable[Any], allowed: Collection[str]) -> None:
    """Raise a ValueError that names the first key that is not allowed, if there is one."""
    for key in keys:
        if key in allowed:
            continue
        lower_case = str(key).lower()
        if lower_case in allowed:
            raise ValueError(f"unknown key {key!r}; write it as {lower_case}")
        raise ValueError(f"unknown key {key!r}; allowed: {', '.join(allowed)}")


class Section(BaseModel, frozen=True):
    """A group of keys in params.yaml. It refuses any key that it does not declare."""

    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise ValueError(f"must hold the keys {', '.join(cls.model_fields)}")
        unknown = [key for key in data if key not in cls.model_fields]
        # The keys in UNREAD are accepted above, but the error should not suggest them.
        suggested = [key for key in cls.model_fields if key not in UNREAD]
        refuse_unknown(unknown, suggested)
        return data

    def but(self, **changes: Any) -> Self:
        """Return a copy with some values changed."""
        return self.model_copy(update=changes)

    if not TYPE_CHECKING:  # If mypy saw this method, it would accept any misspelt key.

        def __getattr__(self, name: str) -> Any:
            """Return the default of a key that has been removed, for code that still reads it."""
            if name.startswith("_"):
                return super().__getattr__(name)  # Pydantic looks up private names itself.
            from psga_study.legacy.params import old_value

            return old_value(self, name)

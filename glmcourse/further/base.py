"""What the fits of all further models can do."""

import copy
from collections import ChainMap
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from glmcourse.arrays import Array
from glmcourse.design.formula import parse
from glmcourse.design.rows import as_frame
from glmcourse.errors import GLMError, require_choice, warn
from glmcourse.fitted import Fitted, Part
from glmcourse.fitting.problem import Problem
from glmcourse.further.call import Call
from glmcourse.inference import intervals, prediction
from glmcourse.inference.cautions import aliasing
from glmcourse.model import Fit, contrasts_left, require_arrays_follow, variables_of_caller
from glmcourse.summary import Summary, row_facts


class Unavailable(GLMError, AttributeError):
    """Something that a GLM has, and this model has not."""


class FurtherFit(Fitted):
    """A subclass is made from a `Call`: it fits, sets `family` and `link`, and calls `_keep`."""

    loglik = np.nan  # unless the model has a likelihood
    _method = "wald"

    def __init__(self, call: Call) -> None:
        raise NotImplementedError

    def _keep(
        self,
        call: Call,
        parts: list[Part],
        beta: Array,
        root: Array,
        converged: bool,
        notes: Sequence[str] = (),
        *,
        names: Sequence[str] | None = None,
        kept: Array | None = None,
        extra: int = 0,
        infinite: Sequence[str] = (),
    ) -> None:
        """Store the estimates of the kept coefficients, and warn of each note.

        `names` and `kept` are the first part's unless given. `extra` counts the parameters that
        are not coefficients, and `infinite` names the coefficients that ran away.
        """
        self._sample = sample = parts[0].sample
        self._problem = Problem(
            sample.X, sample.response.y, sample.weights, sample.offset, self.family, self.link
        )
        self._parts, self._options = parts, copy.deepcopy(call.options)
        self._names = pd.Index(sample.names if names is None else names)
        self._kept = parts[0].kept if kept is None else kept
        self._beta, self._root, self._parameters = beta, root, len(beta) + extra
        self.converged, self._infinite = bool(converged), list(infinite)
        self._notes = [*aliasing(self), *notes]
        for note in self._notes:
            warn(note)

    def __repr__(self) -> str:
        return f"{self._title}\n{self.coef.to_string()}"

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and hasattr(Fit, name):
            raise Unavailable(
                f"A fit from gc.{self._function} has no `{name}`, which is for fits from glm(). "
                "Use its summary(), confint() and predict()."
            )
        return object.__getattribute__(self, name)

    def summary(self, *, vcov: Any = None) -> Summary:
        """The table of coefficients, and the measures of fit."""
        facts = [*row_facts(self), *self._facts()]
        if not np.isnan(self.loglik):
            facts.append(("Log-likelihood", f"{self.loglik:.2f} ({self._parameters} parameters)"))
            facts.append(("AIC", f"{self.aic:.2f}"))
        return Summary(self, vcov, self._title, facts, self._notes)

    def confint(
        self, level: float = 0.95, method: str = "wald", *, vcov: Any = None
    ) -> pd.DataFrame:
        """Wald intervals, coef +- z se, in the columns `lower` and `upper`."""
        if method == "profile":
            raise GLMError(f"gc.{self._function} has no profile intervals. Use method='wald'.")
        require_choice("method", method, ["wald"])
        return intervals.wald_intervals(self, level, vcov)

    def predict(
        self,
        new: Any = None,
        scale: str = "response",
        interval: str | None = None,
        level: float = 0.95,
        *,
        offset: Any = None,
        exposure: Any = None,
        vcov: Any = None,
    ) -> Any:
        """As for `glm`: mu, or eta with `scale="link"`, and if asked a "confidence" interval."""
        if interval == "prediction":
            raise GLMError(f"gc.{self._function} has no prediction intervals. Use 'confidence'.")
        require_choice("interval", interval, [None, "confidence"])
        rows = prediction.new_rows(self, new, self._options, offset=offset, exposure=exposure)
        return prediction.predict(self, rows, scale, interval, level, vcov)

    @property
    def fitted(self) -> Any:
        """What `predict` gives for the rows that were fitted."""
        values = self.predict()
        return values.rename("fitted") if isinstance(values, pd.Series) else values

    def update(self, formula: str | None = None, **changes: Any) -> Self:
        """Fit again with changes: ". ~ . + x" adds a term, and any other argument may be given."""
        for name in changes:
            require_choice("argument", name, ["data", *self._options])
        data = as_frame(changes.pop("data", self._sample.data))
        require_arrays_follow(self._sample, self._options, data, changes)
        text = self._updated(formula or ". ~ .")
        options = self._options.copy()
        if "family" in changes and "link" in options:
            options["link"] = None
        if options.get("contrasts"):
            options["contrasts"] = contrasts_left(options["contrasts"], self._variables(text))
        caller = ChainMap(*self._borrowed(), variables_of_caller())
        return type(self)(Call(text, data, options | changes, caller, is_update=True))

    # What a subclass may replace

    @property
    def _kind(self) -> str:
        return f"{self._function} {self.family.name}"

    @property
    def _title(self) -> str:
        return f"{self.formula}  ({self._function}: {self.family.name}, {self.link.name} link)"

    def _frequencies(self, starts: Array) -> tuple[Array, Array]:
        """How many rows have at least each of these counts, and how many are expected to."""
        raise GLMError(
            f"A rootogram needs a probability for each count, and a fit from gc.{self._function} "
            "has none. Fit a poisson, negative_binomial or binomial model."
        )

    def _facts(self) -> list[tuple[str, str]]:
        """The model's own lines in the summary."""
        return []

    def _updated(self, change: str) -> str:
        """The formula that a change such as ". ~ . + x" stands for."""
        return self._sample.formula.updated(change)

    def _variables(self, formula: str) -> list[str]:
        """The variables that are left in the terms of such a formula."""
        return parse(formula, self._sample.data.columns.tolist()).variables

    def _borrowed(self) -> list[Any]:
        """The user's variables that the formula read, as they were then."""
        recipes = [part.sample.recipe for part in self._parts]
        return [e.borrowed for recipe in recipes if recipe for e in recipe.expressions.values()]

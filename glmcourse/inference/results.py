"""The result of a hypothesis test."""

from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True, repr=False)
class HypothesisTest:
    """`df` is None for a z test. For an F test it is the numerator's, beside `df_resid`.

    >>> chi_squared("Wald test", 3.8415, 1)
    Wald test: chi-squared = 3.8415 on 1 df, p = 0.05
    """

    name: str
    statistic: float
    df: int | None
    p_value: float
    df_resid: float | None = None

    def __repr__(self) -> str:
        if self.df is None:
            value = f"z = {self.statistic:.5g}"
        elif self.df_resid is None:
            value = f"chi-squared = {self.statistic:.5g} on {self.df} df"
        else:
            value = f"F = {self.statistic:.5g} on {self.df} and {self.df_resid:.0f} df"
        p = "< 2e-16" if self.p_value < 2e-16 else f"= {self.p_value:.4g}"
        return f"{self.name}: {value}, p {p}"


def chi_squared(name: str, statistic: float, df: int) -> HypothesisTest:
    p_value = special.chdtrc(df, statistic) if df else float("nan")
    return HypothesisTest(name, float(statistic), df, float(p_value))


def f_ratio(name: str, chi2: float, df: int, df_resid: float) -> HypothesisTest:
    """The F test that goes with a chi-squared statistic whose dispersion was estimated."""
    if not df:
        return HypothesisTest(name, float("nan"), df, float("nan"), df_resid)
    known = df_resid == float("inf")
    p_value = special.chdtrc(df, chi2) if known else special.fdtrc(df, df_resid, chi2 / df)
    return HypothesisTest(name, float(chi2 / df), df, float(p_value), df_resid)

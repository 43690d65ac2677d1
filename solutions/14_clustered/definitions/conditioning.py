"""A derivation in stages: given a patient's total, the patient's own level drops out."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

a, b, t = sp.symbols("a b t", positive=True)
u, beta = sp.symbols("u beta", real=True)
RANGES = {a: range(1, 15), b: range(1, 12), t: (1.5, 5), u: (-1, 2), beta: (-1.5, 1.5)}
ratio = sp.exp(beta)

joint = a * u - t * sp.exp(u) + b * (u + beta) - sp.exp(u + beta)
of_total = (a + b) * (u + sp.log(t + ratio)) - sp.exp(u) * (t + ratio)
conditional = b * beta - (a + b) * sp.log(t + ratio)
score = sp.diff(conditional, beta)
level, total = sp.exp(u), a + b


def follows_from_joint(joint_loglik: sp.Expr, conditional_loglik: sp.Expr) -> sp.Eq:
    """The total's mean may be the true one, or the sum of the student's own two means."""
    own = -joint_loglik.subs({a: 0, b: 0})
    # The second term keeps the logarithm defined for a student who has left the means out.
    log_own = sp.log(own**2 + (level * (t + ratio) / 10**15) ** 2) / 2
    gaps = [joint_loglik - each - conditional_loglik for each in (of_total, total * log_own - own)]
    first, second = (gap - gap.subs({u: 1, beta: 1}) for gap in gaps)  # constants do not count
    return sp.Eq(first * second, 0, evaluate=False)


JOINT = Derivation(
    "joint_loglik",
    1,
    joint,
    symbols=RANGES,
    constant_free_of=[u, beta],
    closed_form=True,
    mistakes=[
        Mistake("no_exposure", joint.subs(t, 1), "The first count's mean is t times exp(u)."),
        Mistake(
            "no_means",
            a * u + b * (u + beta),
            "A Poisson log-probability also subtracts the mean.",
        ),
        Mistake(
            "second_only",
            b * (u + beta) - sp.exp(u + beta),
            "That is for the second count alone. The first count's terms in u must stay too.",
        ),
        Mistake(
            "first_only",
            a * u - t * level,
            "That is for the first count alone. Add the second count's terms.",
        ),
        Mistake(
            "log_of_product",
            joint + a * (t - 1) * u,
            "The logarithm of t exp(u) is log(t) + u, and not t times u.",
        ),
        Mistake(
            "t_in_exponent",
            a * t * u - sp.exp(t * u) + b * (u + beta) - level * ratio,
            "The first mean is t times exp(u). The t is not in the exponent.",
        ),
        Mistake(
            "t_in_both",
            joint - (t - 1) * level * ratio,
            "The second count is for one fortnight, so its mean has no t.",
        ),
        Mistake(
            "t_in_second",
            total * u + b * beta - level * (1 + t * ratio),
            "It is the first count that covers t fortnights.",
        ),
        Mistake(
            "means_added",
            total * u + b * beta + level * (t + ratio),
            "A Poisson probability has exp(-mean), so both means are subtracted.",
        ),
        Mistake(
            "counts_swapped",
            joint + (a - b) * beta,
            "The count on treatment is b, and its mean has beta in it.",
        ),
        Mistake(
            "bracket_lost", joint - (b - 1) * beta, "The count b multiplies the whole of u + beta."
        ),
        Mistake(
            "no_logs",
            (a - 1) * t * level + (b - 1) * level * ratio,
            "Each count multiplies the logarithm of its mean.",
        ),
        Mistake(
            "no_level_in_second",
            a * u - t * level + b * beta - ratio,
            "The second mean is exp(u + beta): it is the same patient.",
        ),
        Mistake(
            "exp_of_a_sum",
            total * u + b * beta - t * level - level - ratio,
            "exp(u + beta) is the product of exp(u) and exp(beta), and not their sum.",
        ),
        Mistake(
            "total_alone",
            of_total,
            "That is for the total. Give each count a Poisson probability of its own.",
        ),
        Mistake(
            "no_logarithm",
            (t * level) ** a
            * (level * ratio) ** b
            * sp.exp(-level * (t + ratio))
            / (sp.factorial(a) * sp.factorial(b)),
            "That is the probability. Take its logarithm.",
        ),
        Mistake("level_lost", joint - b * u, "The logarithm of the second mean has u in it too."),
    ],
)
CONDITIONAL = Derivation(
    "conditional_loglik",
    1,
    conditional,
    symbols=RANGES,
    constant_free_of=[u, beta],
    closed_form=True,
    after=[JOINT],
    follows=follows_from_joint,
    mistakes=[
        Mistake(
            "equal_periods",
            conditional.subs(t, 1),
            "That is for two periods of equal length. The total's mean has t in it.",
        ),
        Mistake(
            "total_alone",
            of_total,
            "That is the log-probability of the total. Subtract it from the joint one.",
        ),
        Mistake(
            "counts_swapped",
            a * beta - (a + b) * sp.log(t + ratio),
            "Which of the two counts has beta in its mean?",
        ),
        Mistake(
            "level_left",
            conditional - (a + b) * u,
            "The u should cancel. Both counts bring a term in u to the joint log-probability.",
        ),
        Mistake(
            "joint_alone",
            joint,
            "That is still the joint one. Subtract the total's log-probability.",
        ),
        Mistake(
            "total_added",
            joint + of_total,
            "Dividing by the total's probability subtracts its logarithm.",
        ),
        Mistake(
            "logs_divided",
            joint / of_total,
            "That divides the logarithms. The logarithm of a ratio is a difference.",
        ),
        Mistake(
            "logs_divided_in_full",
            (joint + a * sp.log(t) - sp.log(sp.factorial(a) * sp.factorial(b)))
            / (of_total - sp.log(sp.factorial(total))),
            "Divide the probabilities, and not their logarithms.",
        ),
        Mistake(
            "means_left",
            conditional - level * (t + ratio),
            "The means should cancel. The total's log-probability subtracts its own mean too.",
        ),
        Mistake(
            "means_doubled",
            conditional - 2 * level * (t + ratio),
            "The means should cancel. Mind the sign of the total's mean when you subtract.",
        ),
        Mistake(
            "level_dropped",
            conditional + total * u,
            "The logarithm of the total's mean has u in it too, which cancels yours.",
        ),
        Mistake(
            "log_of_a_sum",
            -a * beta,
            "The total's mean is a sum, and the logarithm of a sum does not split.",
        ),
        Mistake(
            "t_in_second",
            b * beta - total * sp.log(1 + t * ratio),
            "It is the first count that covers t fortnights, and not the second.",
        ),
        Mistake(
            "t_in_joint_only",
            joint - total * (u + sp.log(1 + ratio)) + level * (1 + ratio),
            "The total's mean is the sum of the two means, and the first has t in it.",
        ),
        Mistake(
            "first_count",
            b * beta - a * sp.log(t + ratio),
            "The total's mean is raised to the power a + b, and not a.",
        ),
        Mistake(
            "one_count",
            b * beta - b * sp.log(t + ratio),
            "The logarithm of the total's mean is multiplied by the whole total.",
        ),
    ],
)
SCORE = Derivation(
    "conditional_score",
    1,
    score,
    symbols=RANGES,
    closed_form=True,
    after=[CONDITIONAL],
    follows=lambda conditional_loglik: sp.diff(conditional_loglik, beta),
    mistakes=[
        Mistake(
            "no_chain_rule",
            b - (a + b) / (t + ratio),
            "The chain rule also brings out the derivative of what is inside the logarithm.",
        ),
        Mistake(
            "equal_periods",
            score.subs(t, 1),
            "That is for two periods of equal length. Where has t gone?",
        ),
        Mistake(
            "counts_swapped", score + a - b, "It is b that multiplies beta in the log-likelihood."
        ),
        Mistake(
            "bracket_lost",
            b - a + b * ratio / (t + ratio),
            "Put brackets round a + b: the whole total multiplies the fraction.",
        ),
        Mistake("first_term_lost", score - b, "The term b * beta has a derivative too."),
        Mistake("first_term_kept", score + b * (beta - 1), "Differentiate the term b * beta too."),
        Mistake(
            "one_count",
            b - b * ratio / (t + ratio),
            "The whole total, a + b, multiplies the logarithm.",
        ),
        Mistake(
            "other_share",
            b - total * t / (t + ratio),
            "Inside the logarithm, it is exp(beta) that changes with beta, and not t.",
        ),
        Mistake(
            "t_differentiated",
            b - total * (1 + ratio) / (t + ratio),
            "With respect to beta, the derivative of t is 0.",
        ),
        Mistake(
            "power_rule",
            b - total * beta * ratio / (t + ratio),
            "The derivative of exp(beta) is exp(beta) itself.",
        ),
        Mistake(
            "no_denominator",
            b - total * ratio,
            "The derivative of a logarithm divides by what is inside it.",
        ),
        Mistake(
            "joint_score",
            sp.diff(joint, beta),
            "That differentiates the joint log-likelihood. Use the conditional one.",
        ),
    ],
)

QUESTIONS = [
    JOINT,
    CONDITIONAL,
    SCORE,
    Derivation(
        "conditional_fit",
        2,
        {"estimate": sp.log(t * b / a), "information": (a + b) * t * ratio / (t + ratio) ** 2},
        symbols=RANGES,
        where=total > t * b,  # so that a score without the chain rule has a real root to carry
        closed_form=True,
        after=[SCORE],
        follows={
            "estimate": lambda conditional_score, estimate: sp.Eq(
                conditional_score.subs(beta, estimate), 0
            ),
            "information": lambda conditional_score: -sp.diff(conditional_score, beta),
        },
        mistakes=[
            Mistake(
                "rate_ratio", {"estimate": t * b / a}, "That estimates exp(beta), and not beta."
            ),
            Mistake(
                "counts_compared",
                {"estimate": sp.log(b / a)},
                "That compares counts from periods of different lengths. Where has t gone?",
            ),
            Mistake(
                "t_divides",
                {"estimate": sp.log(b / (a * t))},
                "The rate before treatment is a / t. Check which way t goes.",
            ),
            Mistake(
                "counts_swapped",
                {"estimate": sp.log(t * a / b)},
                "More seizures on treatment should raise beta. Check a and b.",
            ),
            Mistake(
                "share_of_total",
                {"estimate": sp.log(t * b / total)},
                "Collect the terms in exp(beta) from both sides: b exp(beta) cancels.",
            ),
            Mistake(
                "sign_in_collecting",
                {"estimate": sp.log(t * b / (a + 2 * b))},
                "Mind the sign when b exp(beta) crosses over: it should cancel.",
            ),
            Mistake(
                "t_outside", {"estimate": t * sp.log(b / a)}, "The t belongs inside the logarithm."
            ),
            Mistake(
                "logs_divided",
                {"estimate": sp.log(t * b) / sp.log(a)},
                "The logarithm of a ratio is a difference of logarithms, and not their ratio.",
            ),
            Mistake(
                "equal_periods",
                {"information": total * ratio / (1 + ratio) ** 2},
                "That information is for two periods of equal length. Where has t gone?",
            ),
            Mistake(
                "joint_information",
                {"information": level * ratio},
                "That is from the joint log-likelihood. Differentiate the conditional score.",
            ),
            Mistake(
                "quotient_sign",
                {"information": total * ratio * (t + 2 * ratio) / (t + ratio) ** 2},
                "The quotient rule subtracts its second term.",
            ),
            Mistake(
                "quotient_chain",
                {"information": total * ratio * (t + ratio - 1) / (t + ratio) ** 2},
                "In the quotient rule, the derivative of the denominator is exp(beta).",
            ),
            Mistake(
                "not_squared",
                {"information": total * t * ratio / (t + ratio)},
                "The quotient rule squares the denominator.",
            ),
            Mistake(
                "negative_at_the_estimate",
                {"information": -a * b / total},
                "Information is minus the second derivative, and is wanted for any beta.",
            ),
            Mistake(
                "at_the_estimate",
                {"information": a * b / (a + b)},
                "That is its value at the estimate. Give it for any beta.",
            ),
            Mistake(
                "denominator_fixed",
                {"information": (a + b) * ratio / (t + ratio)},
                "The score's denominator has beta in it too. Use the quotient rule.",
            ),
            Mistake(
                "second_derivative",
                {"information": sp.diff(score, beta)},
                "Information is minus the derivative of the score.",
            ),
        ],
    ),
]

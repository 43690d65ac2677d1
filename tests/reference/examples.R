# examples.json: statistics that belong to one family, mostly on the course's own data.

example <- function(data, formula, family, link, statistics, ...) {
  case <- list(formula = formula, family = family, link = link, ...)
  case$data <- data
  list(case = case, expected = statistics(fit_case(case), case))
}
upper_tail <- function(z) c(z, pnorm(z, lower.tail = FALSE))

goodness <- function(m) {
  statistics <- c(deviance(m), sum(residuals(m, "pearson")^2))
  c(statistics, pchisq(statistics, m$df.residual, lower.tail = FALSE))
}

# Dean's statistics (1992), written as in that paper; the regression test is AER's.
poisson_checks <- function(m, case) {
  mu <- fitted(m)
  dean <- function(h) upper_tail(sum((m$y - mu)^2 - m$y + h * mu) / sqrt(2 * sum(mu^2)))
  regression <- AER::dispersiontest(m)
  case$family <- "negative_binomial"
  gain <- 2 * c(logLik(fit_case(case)) - logLik(m))
  list(goodness = goodness(m), score = dean(0), adjusted = dean(hatvalues(m)),
       regression = c(regression$statistic, regression$p.value),
       boundary = c(gain, pchisq(gain, 1, lower.tail = FALSE) / 2))
}
binomial_checks <- function(m, case) {
  n <- m$prior.weights
  p <- fitted(m)
  y <- n * m$y
  dean <- function(h) upper_tail(
    sum(((y - n * p)^2 + h * n * p * (1 - p) + p * (y - n * p) - y * (1 - p)) / (p * (1 - p))) /
      sqrt(2 * sum(n * (n - 1))))
  list(goodness = goodness(m), score = dean(0), adjusted = dean(hatvalues(m)))
}

doses <- function(m, case) {
  p <- c(0.1, 0.5, 0.95)
  dose <- MASS::dose.p(m, p = p)
  q <- if (case$family == "binomial") qnorm(0.975) else qt(0.975, m$df.residual)
  fieller <- sapply(seq_along(p), function(i) sapply(c(-1, 1), function(side) {
    wald <- function(x) {
      at <- predict(m, data.frame(log10_dose = x), se.fit = TRUE)
      (at$fit - family(m)$linkfun(p[i])) / at$se.fit - side * q
    }
    uniroot(wald, dose[i] + c(-0.2, 0.2), tol = 1e-14)$root
  }))
  list(means = p, estimate = c(dose), se = c(attr(dose, "SE")), fieller = c(fieller))
}

dispersions <- function(m, case) {
  list(pearson = summary(m)$dispersion, deviance = deviance(m) / m$df.residual,
       ml = 1 / MASS::gamma.shape(m, it.lim = 100, eps.max = 1e-10)$alpha)
}

negative_binomial <- function(m, case) {
  theta <- MASS::theta.ml(m$y, fitted(m), limit = 200, eps = 1e-11)
  list(theta = m$theta, theta_se = attr(theta, "SE"), deviance = deviance(m), aic = AIC(m),
       null_deviance = m$null.deviance)
}

lognormal <- function() {
  d <- read_data()
  m <- lm(log(positive) ~ x + g, d)
  loglik <- sum(dlnorm(d$positive, fitted(m), sqrt(mean(residuals(m)^2)), log = TRUE))
  list(case = list(formula = "positive ~ x + g", family = "lognormal"), expected = list(
    coef = coef(m), se = sqrt(diag(vcov(m))), p_values = summary(m)$coefficients[, 4],
    dispersion = sigma(m)^2, loglik = loglik, aic = -2 * loglik + 2 * 5,
    fitted = exp(fitted(m) + sigma(m)^2 / 2)))
}

normal_intervals <- function(m, case) {
  linear <- lm(case$formula, read_data())
  sapply(c("confidence", "prediction"), simplify = FALSE, function(interval) {
    unrolled(predict(linear, read_data()[1:3, ], interval = interval, level = 0.9))
  })
}

aliased_terms <- function(m, case) {
  table <- anova(m, test = "LRT")[-1, ]
  list(df = table$Df, deviance = table$Deviance, p_value = table[[5]],
       leverage = hatvalues(m)[KEPT_ROWS], cooks_distance = cooks.distance(m)[KEPT_ROWS],
       sandwich = sqrt(diag(sandwich::vcovHC(m, "HC1"))))
}

small_profile <- function() {
  m <- glm(c(0, 0, 1, 0, 1, 0, 1, 1) ~ seq(8), family = binomial, method = "converged")
  list(expected = list(exact = exact_profile(m)[2, ], mass = suppressMessages(confint(m))[2, ]))
}

beetles <- "cbind(killed, exposed - killed) ~ log10_dose"
clotting <- "time_s ~ lot + log(concentration_pct)"
write_fixture(list(
  poisson_kicks = example("horse_kicks", "deaths ~ year", "poisson", "log", poisson_checks),
  poisson_breaks = example("warpbreaks", "breaks ~ wool * tension", "poisson", "log", poisson_checks),
  binomial_seeds = example("germination", "cbind(germinated, sown - germinated) ~ variety * extract",
                           "binomial", "logit", binomial_checks),
  dose_logit = example("beetles", beetles, "binomial", "logit", doses),
  dose_cloglog = example("beetles", beetles, "binomial", "cloglog", doses),
  dose_quasi = example("beetles", beetles, "quasibinomial", "probit", doses),
  gamma_clotting = example("clotting", clotting, "gamma", "log", dispersions),
  gamma_poisons = example("poisons", "survival_h ~ poison + treatment", "gamma", "inverse", dispersions),
  gamma_weighted = example(NULL, "positive ~ x", "gamma", "log", dispersions, weights = "w"),
  theta_quine = example("quine", "days_absent ~ ethnicity * age_group + sex + learner",
                        "negative_binomial", "log", negative_binomial),
  theta_fish = example("deep_sea_fish", "fish ~ depth_m * period + offset(log(swept_area))",
                       "negative_binomial", "log", negative_binomial),
  clustered = example("ticks", "ticks ~ altitude_m + factor(year)", "poisson", "log", function(m, case) {
    list(se = sqrt(diag(sandwich::vcovCL(m, read_data("ticks")$brood))))
  }),
  normal = example(NULL, "positive ~ x + g", "gaussian", "identity", normal_intervals),
  aliased = example(NULL, "count ~ x + I(2 * x) + g", "poisson", "log", aliased_terms),
  lognormal = lognormal(), small_profile = small_profile()
), "examples.json")

# statistics.json: tests, intervals and diagnostics, for a model of each kind.
# examples.json: what belongs to one family or one data set.

KEPT_ROWS <- 1:8
unrolled <- function(matrix) c(t(matrix))
has_dispersion <- function(case) !case$family %in% c("poisson", "binomial", "negative_binomial")

# MASS interpolates a spline through a few refits. These limits solve the equation itself.
exact_profile <- function(m) {
  X <- model.matrix(m)
  offset <- if (is.null(m$offset)) 0 else m$offset
  phi <- summary(m)$dispersion
  t(sapply(seq_len(ncol(X)), function(j) sapply(c(-1, 1), function(side) {
    excess <- function(b) {
      held <- converged(X[, -j, drop = FALSE], m$y, m$prior.weights, mustart = fitted(m),
                        offset = offset + b * X[, j], family = family(m))
      (held$deviance - deviance(m)) / phi - qchisq(0.95, 1)
    }
    ends <- coef(m)[j] + side * sqrt(vcov(m)[j, j]) * c(1.4, 2.4)
    uniroot(excess, sort(ends), extendInt = "yes", tol = 1e-13)$root
  })))
}

residual_statistics <- function(m, case) {
  values <- sapply(c("deviance", "pearson", "response", "working"), residuals, object = m,
                   simplify = FALSE)
  values <- c(values, list(
    standardized_deviance = rstandard(m), standardized_pearson = rstandard(m, type = "pearson"),
    leverage = hatvalues(m), cooks_distance = cooks.distance(m), fitted = fitted(m),
    linear_predictor = m$linear.predictors))
  if (case$family %in% c("gaussian", "gamma", "inverse_gaussian")) {
    values$quantile <- statmod::qresiduals(m, summary(m)$dispersion)
  }
  # A count's quantile residual is random, but lies within the jump of its distribution function.
  n <- m$prior.weights
  cdf <- switch(case$family,
    poisson = function(k) ppois(k, n * fitted(m)), binomial = function(k) pbinom(k, n, fitted(m)),
    negative_binomial = function(k) pnbinom(k, size = n * m$theta, mu = n * fitted(m)))
  if (!is.null(cdf)) {
    values$quantile_from <- qnorm(cdf(round(n * m$y) - 1))
    values$quantile_to <- qnorm(cdf(round(n * m$y)))
  }
  lapply(values, function(each) unname(each[KEPT_ROWS]))
}

term_tables <- function(m, case) {
  columns <- function(table, statistic, p = ncol(table), df = table$Df) {
    keep <- !rownames(table) %in% c("NULL", "Residuals")
    list(terms = rownames(table)[keep], df = df[keep], statistic = statistic[keep],
         p_value = table[keep, p])
  }
  phi <- summary(m)$dispersion
  sequential <- function(test) stats:::anova.glm(m, test = test, dispersion = if (!has_dispersion(case)) 1)
  lr <- sequential("LRT")
  rao <- sequential("Rao")
  tables <- list(`1 lr` = c(columns(lr, lr$Deviance / phi), list(
                   resid_deviance = lr$`Resid. Dev`, df_resid = lr$`Resid. Df`)),
                 `1 score` = columns(rao, rao$Rao / phi))
  for (type in 2:3) {
    for (test in c("LR", "Wald", if (has_dispersion(case)) "F")) {
      table <- car::Anova(m, type = type, test.statistic = test)
      statistic <- table[[switch(test, LR = "LR Chisq", Wald = "Chisq", F = "F values")]]
      if (is.null(statistic)) statistic <- table[["F value"]]
      tables[[paste(type, tolower(test))]] <- columns(table, statistic)
    }
  }
  if (has_dispersion(case)) tables$`1 f` <- columns(f <- sequential("F"), f$F)

  # R has no such tables ready made, so each row is built from its two models.
  X <- model.matrix(m)
  labels <- attr(terms(m), "term.labels")
  by_definition <- function(type, test) {
    rows <- sapply(seq_along(labels), function(i) {
      others <- switch(type, seq_len(i - 1),
        setdiff(seq_along(labels), c(i, car:::relatives(labels[i], labels, attr(terms(m), "factors")))),
        seq_along(labels)[-i])
      small <- attr(X, "assign") %in% c(0, others)
      added <- attr(X, "assign") == i
      f <- converged(X[, small | (added & test == "wald"), drop = FALSE], m$y, m$prior.weights,
                     offset = m$offset, family = family(m))
      inverse <- solve(crossprod(X[, small | added, drop = FALSE] * sqrt(f$weights)))
      if (test == "score") {
        U <- crossprod(X[, small | added, drop = FALSE], f$weights * f$residuals)
        return(c(sum(added), t(U) %*% inverse %*% U / phi))
      }
      j <- added[small | added]
      c(sum(added), f$coefficients[j] %*% solve(inverse[j, j], f$coefficients[j]) / phi)
    })
    list(terms = labels, df = rows[1, ], statistic = rows[2, ],
         p_value = pchisq(rows[2, ], rows[1, ], lower.tail = FALSE))
  }
  c(tables, list(`1 wald` = by_definition(1, "wald"), `2 score` = by_definition(2, "score"),
                 `3 score` = by_definition(3, "score")))
}

# Three nested models, of which `m` is the largest. Each entry is statistics, then p-values.
between_models <- function(m, case) {
  fits <- c(lapply(case$smaller, fit_case, case = case), list(m))
  phi <- summary(m)$dispersion
  if (inherits(m, "negbin")) {
    table <- do.call(anova, fits)
    return(list(lr = c(table$`LR stat.`[-1],
                       pchisq(table$`LR stat.`[-1], table[-1, 6], lower.tail = FALSE))))
  }
  test <- function(test, statistic) {
    table <- do.call(anova, c(fits, test = test))[-1, ]
    c(statistic(table), table[[ncol(table)]])
  }
  tests <- list(lr = test("LRT", function(t) t$Deviance / phi),
                score = test("Rao", function(t) t$Rao / phi))
  if (has_dispersion(case)) tests$f <- test("F", function(t) t$F)
  wald <- lmtest::waldtest(fits[[2]], m, test = "Chisq")
  c(tests, list(last_wald = c(wald$Chisq[2], wald$`Pr(>Chisq)`[2])))
}

robust_statistics <- function(m) {
  last_row <- function(V) unname(c(sqrt(diag(V)), V[nrow(V), ]))
  values <- sapply(paste0("HC", 0:3), function(k) last_row(sandwich::vcovHC(m, k)), simplify = FALSE)
  for (kind in c("HC0", "HC1")) {
    values[[paste(kind, "cluster")]] <- last_row(sandwich::vcovCL(m, read_data()$group, kind))
  }
  values
}

all_statistics <- function(case) {
  m <- fit_case(case)
  p <- length(coef(m))
  C <- rbind(c(0, 1, -1, rep(0, p - 3)), c(0, 0, 2, 1, rep(0, p - 4)))
  wald <- function(...) {
    unlist(car::linearHypothesis(m, C, c(0.1, 0), ...)[2, 3:4], use.names = FALSE)
  }
  beta <- coef(m) * 1.01
  half_deviance <- function(b) {
    eta <- drop(model.matrix(m) %*% b) + if (is.null(m$offset)) 0 else m$offset
    sum(family(m)$dev.resids(m$y, family(m)$linkinv(eta), m$prior.weights)) / 2 / phi
  }
  phi <- summary(m)$dispersion
  gradient <- function(b) numDeriv::grad(function(s) half_deviance(b + s * se), 0 * b,
                                         method.args = list(eps = 0.1)) / se
  se <- sqrt(diag(vcov(m)))
  null <- fit_case(case, case$null)
  list(case = case, expected = list(
    vcov = vcov(m)[, 2], wald_interval = unrolled(confint.default(m, level = 0.9)),
    profile = unrolled(exact_profile(m)), mass_profile = unrolled(suppressMessages(confint(m))),
    wald_chi2 = wald(test = "Chisq"), wald_f = wald(test = "F"),
    wald_robust = wald(test = "Chisq", vcov. = sandwich::sandwich(m)),
    combination = unlist(car::deltaMethod(m, "b2 - 2 * b3 + 1", parameterNames = paste0("b", 1:p))[1:2],
                         use.names = FALSE),
    score = -gradient(beta), observed_information = numDeriv::jacobian(
      function(s) gradient(beta + s * se), 0 * se, method.args = list(eps = 0.1))[, names(se) == "x"] / se["x"],
    r2 = 1 - c(deviance(m) / m$null.deviance,
               deviance(m) / m$df.residual / (m$null.deviance / m$df.null),
               if (has_dispersion(case)) NA else logLik(m) / logLik(null)),
    rows = residual_statistics(m, case), terms = term_tables(m, case),
    between = between_models(m, case), sandwich = robust_statistics(m)))
}

model <- function(family, link, response, intercept = "1", ...) {
  formulas <- paste(response, "~", intercept, c("", "+ x", "+ x + g", "+ x + g * h"))
  list(family = family, link = link, formula = formulas[4], smaller = formulas[2:3],
       null = formulas[1], contrasts = list(g = "sum", h = "sum"), ...)
}
grouped <- "cbind(successes, trials - successes)"
write_fixture(lapply(list(
  poisson = model("poisson", "log", "count", offset = "o"),
  poisson_sqrt_weighted = model("poisson", "sqrt", "count", weights = "w"),
  poisson_no_intercept = model("poisson", "log", "count", "0", offset = "o"),
  quasipoisson = model("quasipoisson", "log", "count", weights = "w", offset = "o"),
  binomial = model("binomial", "logit", grouped),
  binomial_cloglog = model("binomial", "cloglog", grouped, offset = "o"),
  binary_probit = model("binomial", "probit", "binary"),
  quasibinomial = model("quasibinomial", "logit", grouped),
  gaussian = model("gaussian", "identity", "positive", weights = "w"),
  gamma = model("gamma", "inverse", "positive"),
  gamma_log_weighted = model("gamma", "log", "positive", weights = "w", offset = "o"),
  inverse_gaussian = model("inverse_gaussian", "log", "positive"),
  negative_binomial = model("negative_binomial", "log", "count", offset = "o")
), all_statistics), "statistics.json")

source("examples.R")

# fits.json: every family with every link that R offers for it, on several designs.

probability <- list("logit", "probit", "cauchit", "cloglog", "log", "identity")
counting <- list("log", "identity", "sqrt", 1 / 3)
every <- c(probability, "inverse", "inverse_squared", "sqrt", 1 / 3)
grouped <- "cbind(successes, trials - successes)"
kind <- function(family, response, links, ...) {
  lapply(links, function(link) list(family = family, link = link, response = response, ...))
}
pairs <- c(
  kind("gaussian", "positive", list("identity", "log", "inverse")),
  kind("gamma", "positive", list("inverse", "identity", "log", 1 / 3)),
  kind("inverse_gaussian", "positive", list("inverse_squared", "inverse", "identity", "log")),
  kind("poisson", "count", counting), kind("quasipoisson", "count", counting),
  kind("binomial", grouped, probability), kind("quasibinomial", grouped, probability),
  kind("binomial", "binary", probability[1:4]),
  kind("negative_binomial", "count", counting[1:3]),
  kind("negative_binomial", "count", counting[1:3], theta = 2.5))
for (variance in c("constant", "mu(1-mu)", "mu", "mu^2", "mu^3")) {
  pairs <- c(pairs, kind("quasi", "positive", every, variance = variance))
}
designs <- list(
  weights_offset = list(terms = "x + g", weights = "w", offset = "o"),
  plain = list(terms = "x + g"),
  sum_missing = list(terms = "gappy + g * h + offset(o)", contrasts = list(g = "sum", h = "sum")),
  aliased = list(terms = "x + I(2 * x) + h"),
  no_intercept = list(terms = "0 + g + x"))

new <- read.csv(text = "x,gappy,g,h,o\n0.25,0.25,c,u,0.01\n1.5,1.5,b,v,0.04")
entries <- list()
for (pair in pairs) for (design in names(designs)) {
  if (pair$family == "quasi" && design != "weights_offset") next
  case <- c(pair, designs[[design]])
  case$formula <- paste(case$response, "~", case$terms)
  case[c("response", "terms")] <- NULL
  m <- fit_case(case)
  known <- if (case$family == "negative_binomial") 1
  s <- summary(m, dispersion = known)
  link <- suppressWarnings(predict(m, new, se.fit = TRUE, dispersion = known))
  mean <- suppressWarnings(predict(m, new, "response", se.fit = TRUE, dispersion = known))
  expected <- list(
    names = names(coef(m)), coef = coef(m), se = sqrt(diag(vcov(s))), p_values = s$coefficients[, 4],
    deviance = deviance(m), null_deviance = m$null.deviance, df_resid = m$df.residual,
    df_null = m$df.null, nobs = nobs(m), pearson_chi2 = sum(residuals(m, "pearson")^2),
    dispersion = s$dispersion, loglik = c(logLik(m)), aic = AIC(m), bic = BIC(m),
    link = c(link$fit, link$se.fit), response = c(mean$fit, mean$se.fit))
  # Without an intercept the null model is eta = 0, for which some links have no valid mean.
  if (design == "no_intercept" && !(m$family$valideta(0) && m$family$validmu(m$family$linkinv(0)))) {
    expected$null_deviance <- NULL
  }
  if (inherits(m, "negbin")) {
    theta <- MASS::theta.ml(m$y, fitted(m), weights = m$prior.weights, limit = 200, eps = 1e-11)
    expected <- c(expected, theta = m$theta, theta_se = attr(theta, "SE"))
  }
  label <- c(case$family, case$variance, if (!is.null(case$theta)) "fixed",
             if (pair$response == "binary") "binary",
             if (is.numeric(case$link)) "power" else case$link, design)
  entries[[paste(label, collapse = "-")]] <- list(case = case, expected = expected)
}
write_fixture(entries, "fits.json")

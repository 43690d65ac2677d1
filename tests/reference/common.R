# Shared by the scripts that write fixtures: the data, a converged glm, and the JSON writer.

# glm.fit stops when the deviance settles, which can leave only four good digits in a standard
# error. This restarts it from its own answer until the linear predictor settles too.
converged <- function(x, y, weights = NULL, start = NULL, etastart = NULL, mustart = NULL,
                      offset = NULL, family = gaussian(), control = NULL, intercept = TRUE, ...) {
  step <- function(...) suppressWarnings(glm.fit(
    x, y, weights = weights, offset = offset, family = family, intercept = intercept,
    control = list(maxit = 100), ...))
  centre <- if (NCOL(y) == 2) sum(y[, 1]) / sum(y) else mean(y)
  if (is.null(mustart)) mustart <- rep(centre, NROW(y))
  fit <- step(mustart = mustart)
  if (NCOL(x) == 0) return(fit)
  for (i in 1:1000) {
    before <- fit$linear.predictors
    fit <- step(start = ifelse(is.na(fit$coefficients), 0, fit$coefficients))
    if (max(abs(fit$linear.predictors - before)) < 1e-13 * max(0.1, abs(before))) return(fit)
  }
  stop("R did not converge")
}

link_of <- function(link) {
  if (is.numeric(link)) power(link) else make.link(sub("inverse_squared", "1/mu^2", link))
}

# A case is a list of glm()'s arguments, as glmcourse spells them.
fit_case <- function(case, formula = case$formula, data = read_data(case$data)) {
  link <- link_of(case$link)
  arguments <- list(as.formula(formula), data = data, method = "converged",
                    control = glm.control(1e-13, 500))
  for (name in c("weights", "offset")) {
    if (!is.null(case[[name]])) arguments[[name]] <- as.name(case[[name]])
  }
  coded <- intersect(names(case$contrasts), all.vars(arguments[[1]]))
  if (length(coded)) arguments$contrasts <- sapply(coded, function(.) "contr.sum", simplify = FALSE)
  if (case$family == "negative_binomial" && is.null(case$theta)) {
    return(do.call(MASS::glm.nb, c(arguments, link = case$link)))
  }
  arguments$family <- switch(case$family,
    gamma = Gamma(link), inverse_gaussian = inverse.gaussian(link),
    negative_binomial = MASS::negative.binomial(case$theta, case$link),
    quasi = do.call(quasi, list(quote(link), case$variance)),
    get(case$family)(link))
  do.call(glm, arguments)
}

read_data <- function(name = NULL) {
  path <- if (is.null(name)) "sample.csv" else file.path("../../data", paste0(name, ".csv"))
  read.csv(path, stringsAsFactors = TRUE)
}

# One entry to a line, at 10 significant digits. Non-finite numbers are written as text.
write_fixture <- function(entries, path) {
  lines <- vapply(entries, function(entry) {
    jsonlite::toJSON(entry, auto_unbox = TRUE, digits = I(10), na = "string")
  }, "")
  writeLines(c("{", paste0('"', names(entries), '":', lines, collapse = ",\n"), "}"), path)
}

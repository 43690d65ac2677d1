# Writes tables_from_r.csv. From the project's root: Rscript tests/tables/write_tables.R
rows <- list()
keep <- function(data, model, what, values) {
  rows[[length(rows) + 1]] <<- data.frame(data, model, what, value = sprintf("%.15g", values))
}
# Levels are in alphabetical order, and cells are written with the last factor varying fastest.
cells <- function(table) as.vector(aperm(table))
read <- function(name) xtabs(count ~ ., read.csv(sprintf("data/%s.csv", name)))

test <- chisq.test(margin.table(read("admissions"), 1:2), correct = FALSE)
keep("admissions", "two-way", "test", c(test$statistic, test$parameter, test$p.value))
keep("admissions", "two-way", "expected", cells(test$expected))
keep("admissions", "two-way", "pearson", cells(test$residuals))
keep("admissions", "two-way", "adjusted", cells(test$stdres))

for (name in c("admissions", "substance_use")) {
  table <- read(name)
  v <- names(dimnames(table))
  for (form in c("%s + %s + %s", "%s + %s * %s", "(%s + %s) * %s", "(%s + %s + %s)^2")) {
    model <- sprintf(form, v[1], v[2], v[3])
    fit <- MASS::loglm(as.formula(paste("~", model)), table, fitted = TRUE, eps = 1e-10, iter = 1000)
    keep(name, model, "test", c(fit$pearson, fit$lrt, fit$df))
    keep(name, model, "expected", cells(fit$fitted))
  }
}
write.csv(do.call(rbind, rows), "tests/tables/tables_from_r.csv", row.names = FALSE, quote = FALSE)

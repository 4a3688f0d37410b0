# Writes lab_values.csv: what lmerTest and R's own tests give for one made-up table of each lab
# design in benchmarks/designs.py. From the repository's root:
#   python -m tests.stats.test_lab_designs | Rscript tests/stats/r/lab_values.R
# Made with R 4.2.2, lmerTest 3.1.3 and lme4 1.1.31.
suppressMessages(library(lmerTest))

random <- c(
  "one arm over sessions" = "(1 + session|person)",
  "two groups over sessions" = "(1 + session|person)",
  "small groups that drop out" = "(1 + session|person)",
  "before and after" = "(1|person)",
  "paired over sessions" = "(1 + session|person) + (1 + session|person:arm)",
  "three groups over sessions" = "(1 + session|person)",
  "three arms paired" = "(1|person)",
  "three arms in sets" = "(1|set)"
)
values <- NULL
keep <- function(test, ...) {
  numbers <- c(...)
  values <<- rbind(values, data.frame(design, test, name = names(numbers), value = signif(numbers, 8)))
}

# `weights` has a row for each contrast, and a named column for each coefficient that it uses.
keep_test <- function(test, model, weights) {
  is_mixed <- inherits(model, "merMod")
  effects <- if (is_mixed) fixef(model) else coef(model)
  L <- matrix(0, nrow(weights), length(effects), dimnames = list(NULL, names(effects)))
  L[, colnames(weights)] <- weights
  if (!is_mixed) {
    f <- drop(t(L %*% effects) %*% solve(L %*% vcov(model) %*% t(L), L %*% effects)) / nrow(L)
    keep(test, p = pf(f, nrow(L), df.residual(model), lower.tail = FALSE))
    if (nrow(L) == 1) keep(test, effect = drop(L %*% effects))
  } else if (nrow(L) == 1) {
    row <- contest1D(model, L[1, ], confint = TRUE)
    keep(test, effect = row$Estimate, df1 = row$df, p = row$`Pr(>|t|)`, ci_low = row$lower, ci_high = row$upper)
  } else {
    row <- contestMD(model, L)
    keep(test, statistic = row$`F value`, df1 = row$NumDF, df2 = row$DenDF, p = row$`Pr(>F)`)
  }
}
named <- function(weights, names) matrix(weights, ncol = length(names), dimnames = list(NULL, names))

keep_model <- function(table, arms) {
  has_trend <- !anyNA(table$session_place)
  has_covariates <- !anyNA(table$age)
  if (!has_covariates && !design %in% names(random)) {
    test <- oneway.test(accuracy ~ arm, table)
    return(keep("omnibus", statistic = unname(test$statistic), df2 = unname(test$parameter[2]), p = test$p.value))
  }
  table$session <- table$session_place - mean(table$session_place)
  one <- length(arms) == 1
  terms <- c(if (one) "1" else "0 + arm", if (has_trend) if (one) "session" else "arm:session",
    if (has_covariates) "age + height + sex + site", na.omit(random[design]))
  formula <- paste("accuracy ~", paste(terms, collapse = " + "))
  model <- if (!design %in% names(random)) lm(formula, table) else suppressMessages(lmer(formula, table,
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-9))))
  # Orthonormal differences, since the df of an F test depend a little on the contrasts' scale.
  differences <- if (length(arms) == 3) t(contr.poly(3)) else c(1, -1)
  slopes <- if (one) "session" else paste0("arm", arms, ":session")
  if (!one) keep_test(if (length(arms) == 3) "omnibus" else "arms", model, named(differences, paste0("arm", arms)))
  if (has_trend) keep_test("trend", model, named(rep(1 / length(arms), length(arms)), slopes))
  if (has_trend && !one) {
    keep_test("trend in A", model, named(1, slopes[1]))
    keep_test("trend by arm", model, named(differences, slopes))
  }
  if (has_covariates) {
    keep_test("height", model, named(1, "height"))
    keep_test("sex", model, named(1, "sexm"))
    keep_test("site", model, named(diag(2), c("sitey", "sitez")))
  }
}

keep_ranks <- function(table) {
  people <- tapply(table$accuracy, table[c("person", "arm")], mean)[, c("A", "B")]
  paired <- any(complete.cases(people))
  if (paired) people <- na.omit(people)
  a <- na.omit(people[, 1]); b <- na.omit(people[, 2])
  name <- if (paired) "wilcoxon" else "mann_whitney"
  if (anyDuplicated(round(if (paired) abs(a - b) else c(a, b), 8))) {
    # With ties R only approximates, so the shift is taken from its definition.
    walsh <- if (paired) outer(a - b, a - b, "+") / 2
    return(keep(name, effect = median(if (paired) walsh[upper.tri(walsh, diag = TRUE)] else outer(a, b, "-"))))
  }
  test <- wilcox.test(a, b, paired = paired, conf.int = TRUE)
  keep(name, p = test$p.value, effect = unname(test$estimate), ci_low = test$conf.int[1], ci_high = test$conf.int[2])
}

tables <- read.csv(file("stdin"), na.strings = "")
for (design in unique(tables$design)) {
  own <- tables[tables$design == design, ]
  arms <- sort(unique(own$arm))
  keep_model(own, arms)
  if (length(arms) > 1 && anyNA(own$age) && length(unique(own$set)) == 1) keep_ranks(own)
}
write.csv(values, "tests/stats/r/lab_values.csv", row.names = FALSE, quote = FALSE)

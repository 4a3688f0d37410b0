# Writes values.csv: what lmerTest and metafor give for tables.csv, which holds one made-up table
# of each design in benchmarks/designs.py. In this folder, run: Rscript values.R
# Made with lmerTest 3.2.1, lme4 2.0.6 and metafor 4.8.0.
suppressMessages({library(lmerTest); library(metafor)})

random <- c(
  "paired" = "(1|person)",
  "partly shared" = "(1|person)",
  "three people shared" = "(1|person)",
  "repeated sessions" = "(1|person) + (1|person:arm)",
  "unequal sessions" = "(1|person) + (1|person:arm)",
  "sets within arms" = "(1|person) + (1|set)",
  "two sets per arm" = "(1|set)",
  "sets across arms" = "(1|person) + (1|person:arm) + (1|set) + (1|set:arm)",
  "two sets across arms" = "(1|person) + (1|set) + (1|set:arm)",
  "sets like the paper's" = "(1|person) + (1|person:arm) + (1|set:arm)",
  "near the ceiling" = "(1|person) + (1|set) + (1|set:arm)"
)
values <- NULL
keep <- function(what, ...) {
  numbers <- c(...)
  values <<- rbind(values, data.frame(design, what, name = names(numbers), value = signif(numbers, 8)))
}

keep_model <- function(table) {
  if (!design %in% names(random)) {
    test <- t.test(accuracy ~ arm, table)
    return(keep("test", effect = -diff(unname(test$estimate)), df1 = unname(test$parameter), p = test$p.value))
  }
  model <- suppressMessages(lmer(paste("accuracy ~ 0 + arm +", random[design]), table,
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-9))))
  for (what in c("A", "B", "A - B")) {
    row <- contest1D(model, switch(what, A = c(1, 0), B = c(0, 1), c(1, -1)))
    keep(paste("model", what), mean = row$Estimate, se = row$`Std. Error`, df = row$df)
  }
  keep("test", effect = row$Estimate, df1 = row$df, p = row$`Pr(>|t|)`)
}

# The wider of the two intervals, and the larger of the two p values.
keep_pooled <- function(what, yi, vi, mods = ~1) {
  fits <- lapply(c("knha", "z"), function(test) rma(yi, vi, mods = mods, method = "PM", test = test,
    control = list(tol = 1e-12, tau2.max = 1e4)))
  last <- fits[[1]]$p
  fit <- fits[[which.max(sapply(fits, function(fit) fit$ci.ub[last]))]]
  keep(what, mean = fit$b[last], se = fits[[2]]$se[last], ci_low = fit$ci.lb[last],
    ci_high = fit$ci.ub[last], p = max(sapply(fits, function(fit) fit$pval[last])),
    tau2 = fit$tau2, i2 = fit$I2, q = fit$QE, q_p = fit$QEp)
  if (last == 1) keep(what, prediction_low = predict(fit)$pi.lb, prediction_high = predict(fit)$pi.ub)
  fit
}

# Each set's mean, with the variance from the SD within all sets.
by_set <- function(people) {
  within <- sigma(lm(accuracy ~ set, people))^2
  data.frame(yi = c(tapply(people$accuracy, people$set, mean)), vi = within / c(table(people$set)))
}

keep_meta_analysis <- function(table) {
  people <- split(aggregate(accuracy ~ arm + set + person, table, mean), ~arm)
  sets <- lapply(people, by_set)
  for (arm in names(sets)) keep_pooled(paste("pooled", arm), sets[[arm]]$yi, sets[[arm]]$vi)
  if (nrow(sets$A) > 2) {
    fit <- rma(yi, vi, data = sets$A, method = "PM", slab = rownames(sets$A), control = list(tol = 1e-12, tau2.max = 1e4))
    keep("A without", setNames(leave1out(fit)$estimate, rownames(sets$A)))
  }
  if (identical(rownames(sets$A), rownames(sets$B))) {
    pairs <- merge(people$A, people$B, by = c("set", "person"))
    differences <- by_set(transform(pairs, accuracy = accuracy.x - accuracy.y))
    keep_pooled("pooled A - B", differences$yi, differences$vi)
  } else {
    both <- rbind(sets$A, sets$B)
    keep_pooled("pooled A - B", both$yi, both$vi, rep(1:0, sapply(sets, nrow)))
  }
}

tables <- read.csv("tables.csv")
for (design in unique(tables$design)) {
  own <- tables[tables$design == design, ]
  keep_model(own)
  if (length(unique(own$set)) > 1) keep_meta_analysis(own)
}
write.csv(values, "values.csv", row.names = FALSE, quote = FALSE)

# Record R/qtl's results for the simulated crosses in data/, as the tables in expected/.
#
#     cd tests/recorded; Rscript record.R
#
# The tables were made with R/qtl 1.58. Scans and pairs are in LOD.

library(qtl)

ERROR_PROB <- 1e-4
TOLERANCE <- 1e-10
ITERATIONS <- 10000
STEP <- 2.5

read_cross <- function(name, genotypes = c("A", "H", "B", "D", "C"), ...) {
  read.cross("csv", "data", paste0(name, ".csv"), genotypes = genotypes, estimate.map = FALSE, ...)
}

with_probabilities <- function(cross, step) {
  calc.genoprob(cross, step = step, error.prob = ERROR_PROB, map.function = "haldane")
}

write_table <- function(table, name) {
  numeric <- sapply(table, is.numeric)
  table[numeric] <- round(table[numeric], 6)
  write.csv(table, file.path("expected", paste0(name, ".csv")), row.names = FALSE, quote = FALSE)
}

# A category becomes a 0/1 column for each level but the first. Individuals with a missing value keep their rows.
covariates <- function(cross, formula) {
  values <- model.frame(formula, cross$pheno, na.action = na.pass)
  model.matrix(formula, values)[, -1, drop = FALSE]
}

scan_trait <- function(cross, ...) {
  scanone(cross, pheno.col = "trait", tol = TOLERANCE, maxit = ITERATIONS, ...)
}

# One row for each position, and one column for each of the named scans.
write_scans <- function(scans, name) {
  lods <- lapply(scans, function(scan) scan$lod)
  write_table(data.frame(chr = scans[[1]]$chr, pos = scans[[1]]$pos, lods), paste0(name, "-scan"))
}

record_scans <- function(cross, name, formula, step = STEP) {
  cross <- with_probabilities(cross, step)
  added <- covariates(cross, formula)
  scans <- list(
    em = scan_trait(cross, method = "em"),
    hk = scan_trait(cross, method = "hk"),
    np = scan_trait(cross, model = "np"),
    em_covariates = scan_trait(cross, method = "em", addcovar = added),
    hk_covariates = scan_trait(cross, method = "hk", addcovar = added)
  )
  write_scans(scans, name)
}

record_binary_scans <- function(cross, name) {
  cross <- with_probabilities(cross, STEP)
  scans <- list(
    binary = scan_trait(cross, model = "binary", method = "em"),
    binary_covariates = scan_trait(cross, model = "binary", method = "em", addcovar = covariates(cross, ~age))
  )
  write_scans(scans, name)
}

# Two QTL at each pair of autosomal markers, by EM. scantwo keeps the additive model's LOD above its diagonal,
# and that of the model with epistasis below.
record_pairs <- function(cross, name) {
  cross <- with_probabilities(subset(cross, chr = c("1", "2")), 0)
  scan <- scantwo(cross, pheno.col = "trait", method = "em", tol = TOLERANCE, maxit = ITERATIONS, verbose = FALSE)
  pairs <- t(combn(nrow(scan$map), 2))
  first <- scan$map[pairs[, 1], ]
  second <- scan$map[pairs[, 2], ]
  table <- data.frame(
    chr1 = first$chr, pos1 = first$pos, chr2 = second$chr, pos2 = second$pos,
    additive = scan$lod[pairs], full = scan$lod[pairs[, 2:1]]
  )
  write_table(table, paste0(name, "-pairs"))
}

# fitqtl has no EM. Its regression is the same model only where the genotypes are known, so the QTL are put on
# markers, and only the individuals typed at both are kept.
record_fit <- function(cross, name, markers) {
  typed <- complete.cases(pull.geno(cross)[, markers], cross$pheno[c("trait", "age")])
  cross <- calc.genoprob(subset(cross, ind = typed), error.prob = 1e-12)
  places <- find.markerpos(cross, markers)
  qtl <- makeqtl(cross, places$chr, places$pos, what = "prob")
  fit <- fitqtl(
    cross, "trait", qtl, covar = cross$pheno["age"], formula = y ~ Q1 * Q2 + age, method = "hk", get.ests = TRUE
  )
  estimates <- fit$ests$ests
  write_table(data.frame(term = names(estimates), estimate = estimates), paste0(name, "-fit"))
}

backcross <- read_cross("backcross", crosstype = "bc")
f2 <- read_cross("f2", crosstype = "f2")

record_scans(backcross, "backcross", ~ age + sex)
record_scans(f2, "f2", ~ age + diet + sex)
record_scans(read_cross("fourway", genotypes = NULL, crosstype = "4way"), "fourway", ~age)

# Between the markers of inbred lines R/qtl's probabilities depend on the step, so only the markers are compared.
record_scans(read_cross("riself", genotypes = c("A", "B"), crosstype = "riself"), "riself", ~age, step = 0)
record_scans(read_cross("risib", genotypes = c("A", "B"), crosstype = "risib"), "risib", ~age, step = 0)

record_binary_scans(read_cross("backcross-binary", crosstype = "bc"), "backcross-binary")
record_binary_scans(read_cross("f2-binary", crosstype = "f2"), "f2-binary")

record_pairs(backcross, "backcross")
record_pairs(f2, "f2")

record_fit(backcross, "backcross", c("D1M3", "D2M3"))
record_fit(f2, "f2", c("D1M3", "D2M3"))

# A method for r_method.yaml: Rscript ranger.R FEATURES TARGET SCORES SEED IMPORTANCE
arguments <- commandArgs(trailingOnly = TRUE)
X <- read.delim(arguments[1], check.names = FALSE, stringsAsFactors = TRUE, encoding = "UTF-8")
y <- read.delim(arguments[2])$y

forest <- ranger::ranger(
  x = X, y = y, importance = arguments[5], respect.unordered.factors = "order",
  seed = as.integer(arguments[4]), num.threads = 1
)

scores <- data.frame(feature = names(X), score = forest$variable.importance)
write.table(scores, arguments[3], sep = "\t", row.names = FALSE, qmethod = "double")

"""Private: what each stage of the bench measures. A stage's module has:

- MEASURES, by name. Its main table has each one's mean and standard error;
- `tables(replicates, options)`, which makes every table from the replicates' values alone.

It may add DETAILS, further values of each replicate; EXAMPLES, which a figure needs of one
replicate only; and `fault(result)`, which says why a result cannot be measured.
"""

"""A marker call in a cross is a set of bits, one for each genotype that it allows. 0 is a missing call."""

MISSING = 0
AA = 1
AB = 2
BB = 4
NOT_BB = AA | AB
NOT_AA = AB | BB

#: The number of different calls among four genotypes, the most that a file's cross can have.
CALL_VALUES = 16

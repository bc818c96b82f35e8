"""Several QTL in one model: multiple interval mapping (Kao and Zeng 1997, section 9; Kao, Zeng and Teasdale 1999).

It is the mixture of one QTL with larger matrices. `genotypes` builds Q, `terms` builds D, and `joint` joins them to the
trait. A `State` is the best fit at some positions, and every analysis here starts from one.

Users number QTL from 1. Here `qtl` counts from 0, and `number` from 1.
"""

"""A trait with two values, such as dead or alive: a mixture of logistic regressions (Xu and Atchley 1996)."""

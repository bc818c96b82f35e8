"""The random model for outbred families (Xu and Atchley 1995)."""

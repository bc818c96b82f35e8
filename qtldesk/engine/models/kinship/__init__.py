"""A polygenic term whose covariance is the kinship that the markers show."""

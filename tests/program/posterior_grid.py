"""The posterior by brute force on one fine grid, which shares no method with the program's."""
import math

import numpy as np
from scipy import special

LOG_CDF = {"probit": special.log_ndtr, "logit": lambda eta: -np.logaddexp(0, -eta)}
LINK_SD = {"probit": 1, "logit": math.pi / math.sqrt(3)}
QUANTILE = {"probit": special.ndtri, "logit": special.logit}


class Grid:
    """`shots` are (level, count, failures). Cells are weighed at their midpoints."""

    def __init__(self, shots, medians, sds, link="probit", size=(1500, 300)):
        def midpoints(low, high, count):
            return low + (high - low) * (np.arange(count) + 0.5) / count
        self.median, log_sd = np.meshgrid(midpoints(*medians, size[0]), midpoints(*np.log(sds), size[1]))
        self.sd = np.exp(log_sd)
        self.scale = self.sd / LINK_SD[link]
        self.link = link
        logs = np.zeros_like(self.sd)
        for level, count, failures in shots:
            eta = (level - self.median) / self.scale
            for times, sign in ((failures, 1), (count - failures, -1)):
                if times:
                    logs += times * LOG_CDF[link](sign * eta)
        self.weight = np.exp(logs - logs.max())
        self.weight /= self.weight.sum()

    def level(self, probability=0.01):
        return self.median + QUANTILE[self.link](probability) * self.scale

    def mean(self, values):
        return float((self.weight * values).sum())

    def quantiles(self, values, shares=(0.05, 0.5, 0.95)):
        distinct, index = np.unique(values, return_inverse=True)
        weights = np.bincount(index.ravel(), self.weight.ravel())
        return np.interp(shares, np.cumsum(weights) - weights / 2, distinct)

"""Runs a SimPy program on the variates that Rubato's first object draws: twin.py FILE SEED.

A draw of Rubato's follows from the seed, the tick and how many draws that tick has had. So this
replaces two functions of `random`, and rounds each timeout to a tick.
"""
import math
import random
import runpy
import sys

import simpy

TICKS = 10**9
MASK = 2**64 - 1


def philox(counter, key):
    a, b, c, d = counter
    for _ in range(10):
        low, high = 0xD2E7470EE14C6C93 * a, 0xCA5A826395121157 * c
        a, b, c, d = high >> 64 ^ b ^ key[0], high & MASK, low >> 64 ^ d ^ key[1], low & MASK
        key = (key[0] + 0x9E3779B97F4A7C15) & MASK, (key[1] + 0xBB67AE8584CAA73B) & MASK
    return [a, b, c, d]


def ziggurat(tail=7.69711747013104972):
    widths = [tail + 1, tail]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + widths[0] * math.exp(-tail) / widths[-1]))
    return widths + [0]


class Environment(simpy.Environment):
    widths = ziggurat()

    def __init__(self):
        super().__init__()
        self.tick = None
        random.uniform = self.uniform
        random.expovariate = lambda rate: self.exponential() / rate

    def timeout(self, delay):
        ticks = round(self.now * TICKS) + round(delay * TICKS)
        return simpy.Timeout(self, ticks / TICKS - self.now)

    def bits(self):
        if self.tick != round(self.now * TICKS):
            self.tick, self.blocks, self.block = round(self.now * TICKS), 0, []
        if not self.block:
            self.block = philox((self.tick, 0, 0, self.blocks), (int(sys.argv[2]), 0))
            self.blocks += 1
        return self.block.pop()

    def uniform(self, low, high):
        return low + (high - low) * (self.bits() >> 11) / 2**53

    def exponential(self):
        bits = self.bits()
        outer, inner = self.widths[bits % 256], self.widths[bits % 256 + 1]
        x = (bits >> 11) / 2**53 * outer
        if x < inner:
            return x
        if bits % 256 == 0:
            return inner + self.exponential()
        is_under = self.uniform(math.exp(-outer), math.exp(-inner)) < math.exp(-x)
        return x if is_under else self.exponential()


simpy.Environment = Environment
runpy.run_path(sys.argv[1])

"""A bank with one teller, whose customers leave if they have to wait too long."""
import random

import simpy


def customer(env, number, teller):
    arrived = env.now
    with teller.request() as request:
        outcome = yield request | env.timeout(random.uniform(5, 20))
        if request not in outcome:
            return print(f"{env.now:.3f} {number} gives up")
        print(f"{env.now:.3f} {number} waited {env.now - arrived:.3f}")
        yield env.timeout(random.expovariate(1 / 8))


def door(env, teller):
    for number in range(1, 10_001):
        yield env.timeout(random.expovariate(1 / 10))
        env.process(customer(env, number, teller))


env = simpy.Environment()
teller = simpy.Resource(env, capacity=1)
env.process(door(env, teller))
env.run()

"""A producer fills a short shelf, from which two consumers take."""
import random

import simpy


def consumer(env, number, shelf):
    while True:
        item = yield shelf.get()
        print(f"{env.now:.3f} consumer {number} takes {item}")
        yield env.timeout(random.expovariate(1 / 4))


def producer(env, shelf):
    for item in range(1, 2_001):
        yield env.timeout(random.expovariate(1 / 2))
        yield shelf.put(item)
        print(f"{env.now:.3f} producer puts {item}")


env = simpy.Environment()
shelf = simpy.Store(env, capacity=3)
for number in range(2):
    env.process(consumer(env, number, shelf))
env.process(producer(env, shelf))
env.run()

"""Cars queue for two bays. Each waits there for a wash, which is a process of its own."""
import random

import simpy


def wash(env, car):
    yield env.timeout(random.uniform(4, 6))
    print(f"{env.now:.3f} car {car} is clean")


def car(env, number, bays):
    print(f"{env.now:.3f} car {number} finds {len(bays.queue)}")
    with bays.request() as request:
        yield request
        print(f"{env.now:.3f} car {number} enters")
        yield env.process(wash(env, number))
        print(f"{env.now:.3f} car {number} leaves")


def road(env, bays):
    for number in range(1, 2_001):
        yield env.timeout(random.expovariate(1 / 3))
        env.process(car(env, number, bays))


env = simpy.Environment()
bays = simpy.Resource(env, capacity=2)
env.process(road(env, bays))
env.run()

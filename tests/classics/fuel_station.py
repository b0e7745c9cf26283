"""Two pumps share a tank. When it runs low, a tanker is called, and cars may have to wait."""
import random

import simpy


def driver(env, number, litres):
    with pumps.request() as request:
        yield request
        yield tank.get(litres)
        if tank.level < 60 and not runs_low.triggered:
            runs_low.succeed()
        yield env.timeout(litres / 2)
        print(f"{env.now:.3f} car {number} leaves with {litres:.3f}")


def tanker(env):
    global runs_low
    while True:
        runs_low = env.event()
        yield runs_low
        yield env.timeout(random.uniform(100, 300))
        print(f"{env.now:.3f} tanker finds {tank.level:.3f}")
        yield tank.put(200)


def road(env):
    for number in range(1, 2_001):
        yield env.timeout(random.expovariate(1 / 60))
        env.process(driver(env, number, random.uniform(20, 50)))


env = simpy.Environment()
pumps = simpy.Resource(env, capacity=2)
tank = simpy.Container(env, capacity=300, init=300)
env.process(tanker(env))
env.process(road(env))
env.run()

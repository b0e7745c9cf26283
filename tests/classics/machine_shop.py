"""Machines make parts until they break down. The one mechanic then drops a chore to mend them."""
import random

import simpy


def machine(env, number):
    global parts
    while True:
        left = random.uniform(8, 12)
        while left > 0:
            since = env.now
            try:
                yield env.timeout(left)
                left = 0
            except simpy.Interrupt:
                left -= env.now - since
                with mechanic.request(priority=0) as request:
                    yield request
                    yield env.timeout(random.uniform(20, 40))
                broken[number] = False
                print(f"{env.now:.3f} machine {number} is mended; parts: {parts}")
        parts += 1


def wear(env, number, process):
    while True:
        yield env.timeout(random.expovariate(1 / 300))
        if not broken[number]:
            broken[number] = True
            process.interrupt()


def chores(env):
    for number in range(6):
        env.process(wear(env, number, env.process(machine(env, number))))
    while env.now < 40_000:
        with mechanic.request(priority=1) as request:
            yield request
            try:
                yield env.timeout(random.uniform(25, 35))
                print(f"{env.now:.3f} chore is done")
            except simpy.Interrupt:
                print(f"{env.now:.3f} chore is dropped")


env = simpy.Environment()
mechanic = simpy.PreemptiveResource(env, capacity=1)
broken = [False] * 6
parts = 0
env.run(until=env.process(chores(env)))

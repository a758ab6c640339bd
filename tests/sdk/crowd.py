"""A backend under a pre-forking server: one object, used once, and then by two processes of 16 threads.

Takes `[mode, place, secrets]` as JSON. For each line on stdin, each process verifies every secret that many times, and
prints the outcomes.
"""

import json
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

from tenantry.sdk import Refused, Tenantry

mode, place, secrets = json.loads(sys.argv[1])
tenantry = Tenantry(place) if mode == "http" else Tenantry.in_process(data=place)


def ask(number):
    try:
        return number, tenantry.verify({"x-api-key": secrets[number]}).key_id
    except Refused as refused:
        return number, refused.code


def work(orders):
    with ThreadPoolExecutor(16) as threads:
        while True:
            orders.send(list(threads.map(ask, [*range(len(secrets))] * orders.recv())))


# The parent then holds connections and part of a lease, which its children must not use.
print(json.dumps([ask(number) for number in range(len(secrets)) for _ in range(10)]), flush=True)
pipes = [multiprocessing.Pipe() for _ in range(2)]
for _, theirs in pipes:
    multiprocessing.get_context("fork").Process(target=work, args=(theirs,), daemon=True).start()
for line in sys.stdin:
    for ours, _ in pipes:
        ours.send(int(line))
    print(json.dumps([each for ours, _ in pipes for each in ours.recv()]), flush=True)

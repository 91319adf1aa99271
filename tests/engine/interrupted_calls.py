"""Presses Ctrl-C at random moments of short calls, and prints how often a call ended by it."""

import signal

import numpy as np

from mresume_cli import Network, Training


def work():
    net = Network([[[[1.0]]]], dt=1, duration=5)
    net.train([[[0]]], [[[3]]], training=Training(max_iterations=1))
    net.simulate([[0]])


work()
signal.signal(signal.SIGALRM, signal.default_int_handler)
interrupted = 0
for seconds in np.random.default_rng(0).uniform(1e-5, 2e-3, 1000):
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        for _ in range(100):  # Python discards a Ctrl-C that strikes in a destructor
            work()
    except KeyboardInterrupt:
        interrupted += 1
print(interrupted)

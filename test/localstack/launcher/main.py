"""Starts LocalStack as a plain process on loopback, with no Docker. It stops when its standard input closes."""

import os
import signal
import sys
import threading


def make_lock_a_class():
    """LocalStack's Step Functions annotates `Lock | None`, but Lock is a function before Python 3.13."""
    if isinstance(threading.Lock, type):
        return
    allocate = threading.Lock

    class Lock:
        def __new__(cls):
            return allocate()

    threading.Lock = Lock


def listen_on_loopback_only():
    """The gateway takes the port from GATEWAY_LISTEN but not the address."""
    from twisted.internet import endpoints

    class LoopbackEndpoint(endpoints.TCP4ServerEndpoint):
        def __init__(self, reactor, port, **_):
            super().__init__(reactor, port, interface="127.0.0.1")

    endpoints.TCP4ServerEndpoint = LoopbackEndpoint


def stop_with_parent():
    """The pipe closes however the test run ends. The process group holds the functions' processes too."""

    def watch():
        sys.stdin.read()
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    stop_with_parent()
    make_lock_a_class()
    listen_on_loopback_only()

    import distributed_map
    import node_functions
    import throttling
    from localstack.runtime.main import main

    node_functions.install()
    distributed_map.install()
    throttling.install()
    main()

import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.server import eventually

# One request at a time, because moto loses writes in a race. But any number of connections: a function keeps one open.
_MOTO = """
from threading import Lock
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import run_simple
moto, turn = DomainDispatcherApplication(create_backend_app), Lock()
def in_turn(environ, start_response):
    with turn:
        return moto(environ, start_response)
run_simple("127.0.0.1", 0, in_turn, threaded=True)
"""


@contextmanager
def moto_endpoint():
    """A second implementation of DynamoDB, so that no test can lean on a quirk of the first."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([sys.executable, "-c", _MOTO], stderr=log)
        try:
            yield eventually(lambda: re.search(r"http://127\.0\.0\.1:\d+\n", Path(log.name).read_text()))[0].strip()
        finally:
            process.kill()
            process.wait()

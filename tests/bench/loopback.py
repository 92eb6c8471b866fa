"""Servers on loopback, and a client for them."""
import contextlib
import http.client
import os
import pathlib
import secrets
import socket
import subprocess
import time
import urllib.parse
from typing import Iterator

HOST = "127.0.0.1"
# The server takes an update that has come through a proxy only with its token.
TOKEN = secrets.token_hex(16)
UPDATE_HEADERS = {"Content-Type": "application/sparql-update", "Authorization": f"Bearer {TOKEN}"}
VCL = """vcl 4.1;
backend rdfcache { .host = "%s"; .port = "%d"; .first_byte_timeout = 10m; }
sub vcl_backend_response { set beresp.ttl = %s; set beresp.grace = 0s; return (deliver); }
%s
"""


class Client:
    def __init__(self, port: int):
        self.connection = http.client.HTTPConnection(HOST, port, timeout=600)
        self.was_hit = False

    def ask(self, path: str, update: str | None = None) -> bytes:
        self.connection.request("POST" if update else "GET", path, update,
                                UPDATE_HEADERS if update else {})
        response = self.connection.getresponse()
        body = response.read()
        assert response.status < 300, (response.status, body)
        # On a hit, Varnish names the request that fetched the answer too.
        self.was_hit = (" " in response.headers["X-Varnish"] if "X-Varnish" in response.headers
                        else "; hit" in response.headers.get("Cache-Status", ""))
        return body


def path_of(query: str) -> str:
    return "/sparql?" + urllib.parse.urlencode({"query": query})


def free_port() -> int:
    with socket.socket() as holder:
        holder.bind((HOST, 0))
        return int(holder.getsockname()[1])


@contextlib.contextmanager
def running(words: list[str], port: int) -> Iterator[int]:
    """Gives the id of a server, once it listens."""
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                          env={**os.environ, "RDFCACHE_TOKEN": TOKEN}) as process:
        try:
            while True:
                assert process.poll() is None, f"{words[0]} did not start"
                with socket.socket() as probe:
                    if probe.connect_ex((HOST, port)) == 0:
                        break
                time.sleep(0.1)
            yield process.pid
        finally:
            process.terminate()


@contextlib.contextmanager
def varnish(backend: int, ttl: str, more: str = "") -> Iterator[int]:
    """Gives its port. Its files are in the working directory."""
    port = free_port()
    pathlib.Path("front.vcl").write_text(VCL % (HOST, backend, ttl, more))
    with running(["/usr/sbin/varnishd", "-F", "-j", "none", "-T", "none", "-a", f"{HOST}:{port}",
                  "-n", os.path.abspath("varnish"), "-f", os.path.abspath("front.vcl"),
                  "-s", "malloc,256m"], port):
        yield port

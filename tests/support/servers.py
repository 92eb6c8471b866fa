"""Servers for tests, on 127.0.0.1 only: Virtuoso and a scripted one."""
import dataclasses
import email.message
import http.server
import pathlib
import shutil
import socket
import ssl
import struct
import subprocess
import tempfile
import threading
import time
import urllib.parse
import urllib.request

HOST = "127.0.0.1"


def without_proxies(environment):
    return {name: value for name, value in environment.items()
            if not name.lower().endswith("_proxy")}


def reserve_port():
    """A socket that holds a port and refuses connections to it, until it is closed."""
    holder = socket.socket()
    holder.bind((HOST, 0))
    return holder


class Virtuoso:
    """Runs in a scratch folder until `close`. Anyone may query and update it at `url`."""

    SETTINGS = """[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
[Parameters]
ServerPort = {sql}
DisableUnixSocket = 1
NumberOfBuffers = 2000
[HTTPServer]
ServerPort = {http}
ServerThreads = 8
MaxKeepAlives = 8
[SPARQL]
ResultSetMaxRows = {max_rows}
"""
    GRANTS = """GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);"""

    @staticmethod
    def is_installed():
        return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))

    def __init__(self, max_rows=10000):
        self._scratch = tempfile.TemporaryDirectory(prefix="rdfcache-virtuoso-")
        folder = pathlib.Path(self._scratch.name)
        with reserve_port() as first, reserve_port() as second:
            sql, web = (f"{HOST}:{holder.getsockname()[1]}" for holder in (first, second))
        self.url = f"http://{web}/sparql"
        (folder / "virtuoso.ini").write_text(
            self.SETTINGS.format(sql=sql, http=web, max_rows=max_rows))
        with open(folder / "output", "wb") as output:
            self._process = subprocess.Popen(["virtuoso-t", "-f"], cwd=folder, stdout=output,
                                             stderr=output, stdin=subprocess.DEVNULL)
        try:
            self._wait_for(f"Server online at {sql}", folder / "output")
            # A new database has this login.
            done = subprocess.run(["isql-vt", sql, "dba", "dba", "exec=" + self.GRANTS], check=True,
                                  capture_output=True, text=True, timeout=60)
            if "*** Error" in done.stdout + done.stderr:
                raise RuntimeError(done.stdout + done.stderr)
        except BaseException:
            self.close()
            raise

    def _wait_for(self, line, output):
        deadline = time.monotonic() + 120
        while line not in output.read_text():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("Virtuoso did not start:\n" + output.read_text())
            time.sleep(0.05)

    def update(self, text):
        """Changes the data behind the back of the code under test."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        opener.open(self.url, urllib.parse.urlencode({"update": text}).encode(), 60).close()

    def close(self):
        self._process.kill()
        self._process.wait()
        self._scratch.cleanup()


@dataclasses.dataclass
class Request:
    method: str
    target: str
    headers: email.message.Message
    body: bytes
    port: int  # the client's, which tells connections apart
    time: float

    @property
    def path(self):
        return urllib.parse.urlsplit(self.target).path

    @property
    def parameters(self):
        """Those of the URL and of the form. Each has a list of values."""
        return urllib.parse.parse_qs(
            urllib.parse.urlsplit(self.target).query + "&" + self.body.decode())


@dataclasses.dataclass
class Reply:
    body: str | bytes = b""
    type: str | None = "application/sparql-results+json"
    status: int = 200
    headers: dict = dataclasses.field(default_factory=dict)  # None drops one that is sent anyway
    delay: float = 0
    raw: bytes | None = None  # sent in place of all else; then the connection is closed
    then: str = "keep"  # or "close" or "reset", the connection

    def encode(self):
        if self.raw is not None:
            return self.raw
        body = self.body.encode() if isinstance(self.body, str) else self.body
        headers = {"Content-Type": self.type, "Content-Length": len(body), **self.headers}
        lines = [f"{name}: {value}\r\n" for name, value in headers.items() if value is not None]
        return f"HTTP/1.1 {self.status} Scripted\r\n{''.join(lines)}\r\n".encode("latin-1") + body


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        try:
            super().handle()
        except OSError:
            pass  # Clients hang up, and refuse certificates, on purpose.

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        owner = self.server.owner
        reply = owner.take(Request(self.command, self.path, self.headers, body,
                                   self.client_address[1], time.monotonic()))
        self.close_connection = reply.then != "keep" or reply.raw is not None
        owner.closing.wait(reply.delay)
        self.wfile.write(reply.encode())
        if reply.then == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Certificate:
    """A self-signed certificate in `folder`. `path` serves as a CA file."""

    def __init__(self, folder, name="IP:" + HOST):
        stem = pathlib.Path(folder) / name.replace(":", "-")
        self.path, self.key = f"{stem}.pem", f"{stem}.key"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-days", "2", "-subj", "/CN=test",
                        "-addext", "subjectAltName=" + name, "-out", self.path,
                        "-keyout", self.key], check=True, capture_output=True)


class Scripted:
    """Replies as `script` said, and records `requests`. With a certificate it speaks HTTPS."""

    def __init__(self, *replies, certificate=None, port=0):
        self.closing = threading.Event()
        self._lock = threading.Lock()
        self.script(*replies)
        self._server = http.server.ThreadingHTTPServer((HOST, port), _Handler)
        self._server.owner = self
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate.path, certificate.key)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True,
                                                      do_handshake_on_connect=False)
        self.port = self._server.server_address[1]
        self.origin = f"{'https' if certificate else 'http'}://{HOST}:{self.port}"
        self.url = self.origin + "/sparql"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def script(self, *replies):
        """Forgets the requests. A reply may be a function of the request. The last one repeats."""
        with self._lock:
            self._replies = list(replies) or [Reply("no script", "text/plain", 404)]
            self.requests = []

    def take(self, request):
        with self._lock:
            self.requests.append(request)
            reply = self._replies.pop(0) if len(self._replies) > 1 else self._replies[0]
        return reply(request) if callable(reply) else reply

    def close(self):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

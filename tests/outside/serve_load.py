"""`rdfcache serve` with many requests at once."""
import concurrent.futures
import threading
import unittest

from serving import ENDLESS, GRAPHS, PATIENCE, Response, Serving, adding, target
from support import TITLES, eventually, rows, servers


def about(name):
    return f"SELECT ?t {{ <urn:{name}> <http://example.org/title> ?t }}"


class HeldEndpoint(Serving):
    """The endpoint holds each request that says "slow" until the test opens the gate."""

    def start(self, *flags):
        self.gate = threading.Event()
        self.endpoint = self.scripted(self.reply)
        self.server = self.serve("--endpoint", self.endpoint.url, "--update-endpoint",
                                 self.endpoint.url, "--writable", *flags)
        self.addCleanup(self.gate.set)

    def reply(self, request):
        number = next(i for i, each in enumerate(self.endpoint.requests) if each is request)
        if "slow" in request.target + request.body.decode():
            self.gate.wait(PATIENCE)
        return servers.Reply(status=204) if b"INSERT" in request.body else rows(str(number))

    def ask(self, *texts):
        return [self.server.send("GET", target(query=text)) for text in texts]

    def wait_for_open(self, count):
        eventually(lambda: self.server.metric("open_requests") == count + 1)

    def test_identical_misses_take_one_thread_and_run_once(self):
        self.start("--workers", "2", "--max-queue", "1")
        asked = self.ask(*[about("slow")] * 40)
        self.wait_for_open(40)
        self.expect(self.server.query(about("quick")), 200)
        self.gate.set()
        responses = [Response.read(each) for each in asked]
        self.assertEqual(len({each.body for each in responses}), 1)
        self.assertEqual(sorted(each.outcome for each in responses), ["fwd=miss"] + ["hit"] * 39)
        self.assertEqual((len(self.endpoint.requests), self.server.metric("hits_total")), (2, 39))

    def test_a_random_answer_is_not_shared(self):
        self.start()
        asked = self.ask(*["SELECT (STRUUID() AS ?t) { <urn:slow> ?p ?o }"] * 5)
        self.wait_for_open(5)
        self.gate.set()
        self.assertEqual(len({Response.read(each).body for each in asked}), 5)

    def test_hits_and_renewals_pass_full_queues(self):
        self.start("--workers", "1", "--max-queue", "2")
        self.server.query(about("kept"))
        self.expect(self.server.update(adding("other")), 204)
        asked = self.ask(*(about(f"slow{i}") for i in range(3)))
        eventually(lambda: self.server.metric("query_jobs") == 3 and self.endpoint.requests[2:])
        busy = self.expect(self.server.query(about("more")), 503)
        self.assertEqual(busy.headers["Retry-After"], "1")
        self.assertEqual(self.server.query(about("kept")).outcome, "hit")
        self.gate.set()
        self.assertEqual([Response.read(each).status for each in asked], [200] * 3)

    def test_a_hit_passes_a_forwarded_update(self):
        self.start()
        self.server.query(about("kept"))
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            pool.submit(self.server.update, adding("slow"))
            eventually(lambda: self.endpoint.requests[1:])
            try:
                self.assertEqual(pool.submit(self.server.query, about("kept")).result(3).outcome,
                                 "hit")
            finally:
                self.gate.set()


class LocalStore(Serving):
    def test_hits_pass_a_slow_query_and_the_writes_that_wait_for_it(self):
        server = self.serve("-D", "books.ttl", "--writable", "--max-queue", "2",
                            "--time-limit", "4s")
        slow = server.send("GET", target(query=ENDLESS))
        eventually(lambda: server.metric("query_jobs") == 1)
        self.assertEqual(server.query(TITLES).outcome, "fwd=miss")
        sent = [server.send("POST", "/sparql", adding(i), content_type="application/sparql-update")
                for i in range(3)]
        for connection in sent:
            self.addCleanup(connection.close)
        eventually(lambda: server.metric("write_jobs") == 3)
        self.expect(server.update(adding("more")), 503)
        for text in (TITLES, TITLES + " # not kept"):
            self.assertEqual(server.query(text).outcome, "hit")
        self.assertEqual(server.metric("write_jobs"), 3)
        self.expect(Response.read(slow), 504)

    def test_no_reader_misses_an_acknowledged_write(self):
        server = self.serve(*GRAPHS, "--writable")
        acknowledged, is_over = 0, False

        def read():
            seen = set()
            while not is_over:
                least = acknowledged
                count = len(server.query(TITLES).values)
                self.assertGreaterEqual(count, least)
                seen.add(count)
            return seen
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            readers = [pool.submit(read) for _ in range(8)]
            try:
                for i in range(80):
                    self.expect(server.update(adding(i)), 204)
                    acknowledged += 1
                    self.expect(server.update(f"INSERT DATA {{ <urn:a> <urn:b> {i} }}"), 204)
            finally:
                is_over = True
        self.assertGreater(len(set().union(*(reader.result() for reader in readers))), 10)

    def test_the_kept_answers_stay_within_their_bound(self):
        server = self.serve("-D", "books.ttl", "--memory", "16K")
        for i in range(100):
            for _ in range(2):
                self.assertEqual(server.query(TITLES + " " * i).values, ["Dune", "Solaris"])
        self.assertIn(server.metric("kept_bytes"), range(8 << 10, 16 << 10))
        self.assertEqual(server.metric("hits_total"), 199)


if __name__ == "__main__":
    unittest.main()

"""rdfcache simulate refresh: its rules, its input, and the targets of the default policy."""
import sys
import unittest

from support import SOURCE, Scratch

sys.path.append(str(SOURCE / "tests" / "bench"))
import traces  # noqa: E402

METRICS = ("total", "relevant", "irrelevant", "abs_delay", "max_delay", "abs_miss", "max_miss")
THREE = "1\t1\t0,1:0.5,2\n1\t2\t0,5\n1\t5\t\n"


class Simulation(Scratch):
    def simulate(self, trace, *flags):
        return self.report("simulate", "refresh", "-", *flags, stdin=trace)

    def runs(self, trace, *flags):
        return {run["policy"]: run for run in self.simulate(trace, *flags)["runs"]}


class Rules(Simulation):
    def test_a_small_trace_gives_the_metrics_worked_out_for_it(self):
        # The first item is refreshed in slots 0 and 3, and the second in 1 and 4.
        report = self.simulate(THREE, "--policy", "round-robin", "--budget", "1")
        self.assertEqual((report["policy"], report["items"], report["slots"]),
                         ("round-robin", 3, 6))
        self.assertEqual([report[name] for name in METRICS], [6, 3, 3, 4, 2, 2, 1])
        self.assertEqual(report["effectivity"], 0.5)
        self.assertAlmostEqual(report["stale_share"], (1 * 2 + 2 * 2) / 8 / 6)
        self.assertAlmostEqual(report["clairvoyant"]["stale_share"], 1 / 8 / 6)

    def test_slots_cut_the_trace_or_extend_it(self):
        for slots, delay, missed in [(2, 2 + 2, 3), (10, 10 + 10, 5)]:
            run = self.simulate(THREE, "--policy", "age", "--budget", "0", "--slots", slots)
            self.assertEqual((run["total"], run["abs_delay"], run["abs_miss"], run["over_budget"]),
                             (0, delay, missed, 3))

    def test_with_no_limit_only_a_lifetime_delays_anything(self):
        # As in table 1 of Knuth and others.
        for name, run in self.runs("1\t1\t3,4,70\n2\t1\n", "--budget", "inf").items():
            if name.startswith("ttl"):
                self.assertGreater(run["abs_delay"], 0)
            else:
                total = 3 if name == "clairvoyant" else 2 * 71
                self.assertEqual([run[m] for m in METRICS], [total, 3, total - 3, 0, 0, 0, 0], name)

    def test_an_item_that_does_not_fit_is_skipped_for_one_that_does(self):
        trace = "0.2\t1\t0\n0.2\t2\t0\n0.1\t4\t0\n0.1\t8\t0\n"
        run = self.simulate(trace, "--policy", "round-robin", "--budget", "0.3")
        self.assertAlmostEqual(run["stale_share"], (2 + 8) / 15, 5)

    def test_sizes_links_and_distances_reach_their_policies(self):
        trace = "1\t1\t0\t1\t\t2\n1\t2\t0\t9\t\t2\n1\t4\t0\t1\n"
        runs = self.runs(trace, "--budget", "1")
        for name, refreshed in [("age", 1), ("size", 2), ("pagerank", 4)]:
            self.assertAlmostEqual(runs[name]["stale_share"], 1 - refreshed / 7, 5)
        for far, relevant in [(0, 2), (0.1, 1)]:
            run = self.simulate(f"1\t1\t0:{far}\n1\t1\t1\n", "--policy", "pasu", "--budget", "1")
            self.assertEqual(run["relevant"], relevant)

    def test_the_table_has_every_policy(self):
        table = self.rdfcache("simulate", "refresh", "-", "--budget", "1", stdin=THREE).stdout
        self.assertRegex(table, r"\nround-robin +12.500% +6 +3 +3 +50.000% +4 +2 +2 +1\n")
        self.assertEqual([line.split()[0] for line in table.splitlines()[3:]],
                         list(self.runs(THREE, "--budget", "1")))


class Input(Simulation):
    def test_a_trace_may_be_saved_in_many_ways(self):
        expected = self.simulate(THREE, "--budget", "1")
        for text, encoding in [
            (THREE.replace("\n", "\r\n"), "utf-16"),
            (THREE.replace("\n", "\r").rstrip(), "utf-8-sig"),
            ("# é\n\nCost\tDemand\tChanges\n" + THREE + "\t\t\n", "utf-8"),
            ('1.0\t 1\t"2, 1 : .5, 0, 2"\n1\t2e0\t0,5,\t\t\n1\t5', "utf-8"),
        ]:
            (self.dir / "t.tsv").write_bytes(text.encode(encoding))
            self.assertEqual(self.report("simulate", "refresh", "t.tsv", "--budget", "1"), expected)

    def test_a_bad_line_is_named_with_its_cause(self):
        for line, message in [
            ("1 1 0,2", "the text '1 1 0,2' has no tab"),
            ("1,5\t1", "cost '1,5' is not a number"),
            ("nan\t1", "cost 'nan'"),
            ("#DIV/0!\t1", "cost '#DIV/0!'"),
            ("1\t-1", "demand '-1'"),
            ("1\t\t3", "demand ''"),
            ("1\t1\t2.5", "slot '2.5'"),
            ("1\t1\t1,,2", "slot ''"),
            ("1\t1\t1700000000", "slot '1700000000'"),
            ("1\t1\t1:2", "distance '2'"),
            ("1\t1\t1:", "distance ''"),
            ("1\t1\t1\t2:0.5", "size '2:0.5'"),
            ("1\t1\t1\t1\ta\t2", "link '2' is past the last item, 1"),
            ("1\t1\t1\t1\ta\t0\tx", "the text 'x' follows"),
        ]:
            done = self.rdfcache("simulate", "refresh", "-", "--budget", "1", status=1,
                                 stdin=f"1\t1\r\n\r\n{line}\r\n")
            self.assertIn(f"line 3: {message}", done.stderr)

    def test_misuse_is_explained(self):
        for flags, status, message in [
            ((), 2, "add --budget"),
            (("--budget", "ten"), 2, "'ten' is not a number"),
            (("--budget", "1", "--slots", "0"), 2, "--slots '0'"),
            (("--budget", "1", "--policy", "lru"), 2, "one of adaptive, pasu,"),
            (("--budget", "1", "--entries", "5"), 2, "is for simulate eviction"),
            (("--budget", "1"), 1, "has no items"),
        ]:
            done = self.rdfcache("simulate", "refresh", "-", *flags, status=status)
            self.assertIn(message, done.stderr)


class Targets(Simulation):
    def assert_targets(self, trace):
        for demand in ("zipf", "even"):
            runs = self.runs(trace.text(demand, seed=1), *trace.flags())
            ours, bound, turns = runs.pop("adaptive"), runs.pop("clairvoyant"), runs["round-robin"]
            best = min(run["stale_share"] for run in runs.values())
            if demand == "zipf":
                self.assertLessEqual(ours["stale_share"], turns["stale_share"] / 2)
            self.assertLess(ours["stale_share"], best if demand == "zipf" else 1.1 * best)
            self.assertLess(bound["stale_share"], min(best, ours["stale_share"]))
            self.assertLessEqual(ours["max_delay"], 4 * turns["max_delay"])

    def test_on_the_schema_org_releases(self):
        archive = traces.schemaorg_archive()
        if not archive:
            self.skipTest("there is no schemaorg in $RDFCACHE_DATA")
        self.assert_targets(traces.schemaorg(archive))

    def test_on_a_tenth_of_knuths_queries(self):
        self.assert_targets(traces.knuth(seed=1, shrink=10))

    def test_the_whole_trace_has_the_papers_counts(self):
        counts = [len(item.changes) for item in traces.knuth(seed=1).items]
        self.assertEqual((len(counts), counts.count(0), counts.count(1), counts.count(2),
                          sum(counts)), (10000, 10000 - 352, 191, 38, 15256))


if __name__ == "__main__":
    unittest.main()

"""Sum up meson's test log: what was skipped and why, and one closing line."""
import collections
import json
import sys

# Debian builds Redland to print this when it is handed NULL, which the library must never do.
COMPLAINT = "assertion failed: object pointer"
# These run queries that make Redland print it by itself.
EXCUSED = ("w3c", "key", "blank-graphs")


def main(path: str) -> int:
    counts: collections.Counter[str] = collections.Counter()
    with open(path) as log:
        for line in log:
            test = json.loads(line)
            result = {"OK": "passed", "SKIP": "skipped"}.get(test["result"], "failed")
            if result == "skipped":
                print(test["name"], test["stdout"].strip())
            elif COMPLAINT in test.get("stderr", "") and test["name"].split()[-1] not in EXCUSED:
                print(test["name"], "made Redland print an assertion")
                result = "failed"
            counts[result] += 1
    print(", ".join(f"{counts[result]} {result}" for result in ("passed", "failed", "skipped")))
    return int(counts["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))

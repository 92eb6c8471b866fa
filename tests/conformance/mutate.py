#!/usr/bin/env python3
"""Copy a source file with one fault put in: mutate.py SOURCE OUTPUT OLD NEW."""
import pathlib
import sys


def main(source: str, output: str, old: str, new: str) -> None:
    text = pathlib.Path(source).read_text()
    if text.count(old) != 1:
        sys.exit(f"{source} holds {old!r} {text.count(old)} times, not once")
    pathlib.Path(output).write_text(text.replace(old, new))


if __name__ == "__main__":
    main(*sys.argv[1:])

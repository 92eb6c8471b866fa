"""Writes files as C arrays. Usage: embed.py OUTPUT HEADER (NAME FILE)..."""
import pathlib
import sys


def main(output: str, header: str, *pairs: str) -> None:
    lines = [f'#include "{header}"']
    for name, path in zip(pairs[::2], pairs[1::2]):
        data = pathlib.Path(path).read_bytes()
        numbers = ",".join(f"'\\x{byte:x}'" for byte in data + b"\0")
        lines += [f"const char {name}[] = {{{numbers}}};",
                  f"const size_t {name}_size = {len(data)};"]
    pathlib.Path(output).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

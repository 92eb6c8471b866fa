"""Writes a page of the manual as a man page. With a command, its flags are listed too.

Usage: man.py LOWDOWN VERSION PAGE OUTPUT SUMMARY [COMMAND]
"""
import os
import pathlib
import re
import subprocess
import sys
import time

SEE_ALSO = """
# SEE ALSO

rdfcache(1), rdfcache.ini(5), rdfcache(7), and the whole manual in `share/doc/rdfcache`.
"""


def as_list(table: re.Match[str]) -> str:
    """A table does not fit a terminal, so each row becomes a paragraph under its first cell."""
    heads, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")]
                       for line in table[0].splitlines())
    text = ""
    for first, *middle, last in rows:
        notes = "".join(f" ({head.lower()}: {cell})"
                        for head, cell in zip(heads[1:], middle) if cell)
        text += f"{first}\n: {last}{notes}\n\n"
    return text


def flags_of(command: str) -> str:
    def help_of(*words: str) -> str:
        return subprocess.check_output([os.path.abspath(command), *words, "--help"], text=True)

    def flags(subcommand: str) -> list[str]:
        return [f"**{name.strip()}** {value}\n: {meaning}\n\n" for
                name, value, meaning in re.findall(r"^  (.{4}--\S+) (\S*) +(.*)$",
                                                   help_of(subcommand).replace("*", r"\*"), re.M)]

    common = flags("stats")
    text = "# FLAGS\n\n## Common flags\n\n" + "".join(common)
    for subcommand in re.findall(r"^  (\w+) ", help_of(), re.M):
        own = "".join(flag for flag in flags(subcommand) if flag not in common)
        text += f"## {subcommand}\n\n{own}" if own else ""
    return text


def main(lowdown: str, version: str, page: str, output: str, summary: str, *command: str) -> None:
    name, section = os.path.basename(output).rsplit(".", 1)
    body = pathlib.Path(page).read_text("utf-8").split("\n", 1)[1]
    body = re.sub(r"(^\|.*\n)+", as_list, body, flags=re.M)
    text = (f"# NAME\n\n{name} \\- {summary}\n\n# DESCRIPTION\n{body}\n"
            + "".join(map(flags_of, command)) + SEE_ALSO)
    made = time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", os.path.getmtime(page))))
    facts = {"title": name.upper(), "section": section, "source": f"rdfcache {version}",
             "date": time.strftime("%Y-%m-%d", made)}
    subprocess.run([lowdown, "-s", "-tman", "--nroff-nolinks", "--out-no-smarty", "-o", output,
                    "--parse-no-super", *(f"-M{key}={value}" for key, value in facts.items())],
                   input=text, encoding="utf-8", check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

#!/usr/bin/python3
"""Cache a rendered page as an application object, with Debian's python3-librdf."""
import ctypes
import html
from typing import Callable

import RDF

OK, NOT_FOUND = 0, 1
EXAMPLE = "http://example.org/"


def cached(model: RDF.Model, name: str, build: Callable[[], bytes]) -> bytes:
    """Return the object called `name`, which `build` makes if a write has touched what it read."""
    # Redland has loaded the library by now, so its name is enough to find it.
    library = ctypes.CDLL("librdfcache.so.0")
    handle = ctypes.c_void_p(int(model._model))
    data, size = ctypes.c_void_p(), ctypes.c_size_t()
    status = library.rdfcache_object_begin(
        handle, name.encode(), ctypes.byref(data), ctypes.byref(size))
    if status == OK:
        found = ctypes.string_at(data, size.value)
        library.rdfcache_free(data)
        return found
    if status != NOT_FOUND:
        library.rdfcache_strerror.restype = ctypes.c_char_p
        raise RuntimeError(library.rdfcache_strerror(status).decode())
    try:
        made = build()
    except BaseException:
        library.rdfcache_object_cancel(handle)
        raise
    library.rdfcache_object_end(handle, made, ctypes.c_size_t(len(made)))
    return made


def main() -> None:
    storage = RDF.Storage(storage_name="cache", name="shop", options_string="backend='trees'")
    model = RDF.Model(storage)

    def render() -> bytes:
        print("rendering")
        query = RDF.SPARQLQuery(
            f"BASE <{EXAMPLE}> SELECT ?title {{ ?book a <Book> ; <title> ?title }} ORDER BY ?title")
        rows = query.execute(model)
        return "".join(f"<li>{html.escape(str(row['title']))}</li>" for row in rows).encode()

    for turtle in ("<dune> a <Book> ; <title> 'Dune' .",
                   "<alien> a <Film> ; <title> 'Alien' .",
                   "<emma> a <Book> ; <title> 'Emma' ."):
        RDF.TurtleParser().parse_string_into_model(model, turtle, EXAMPLE)
        print(cached(model, "/titles", render).decode())


if __name__ == "__main__":
    main()

import gc


def pytest_collection_finish():
    """The shared grammars are millions of objects, which Python's collector would visit again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 50)


def pytest_collection_modifyitems(items):
    """The tests of one corpus grammar run together, while its tables are still in the caches."""

    def path(item):
        entry = getattr(item, "callspec", None) and item.callspec.params.get("entry")
        return entry["path"] if isinstance(entry, dict) and entry.get("format") == "lark" else ""

    items.sort(key=path)

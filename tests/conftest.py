def pytest_collection_modifyitems(items):
    """The tests of one corpus grammar run together, while its tables are still in the caches."""

    def path(item):
        entry = getattr(item, "callspec", None) and item.callspec.params.get("entry")
        return entry["path"] if isinstance(entry, dict) and entry.get("format") == "lark" else ""

    items.sort(key=path)

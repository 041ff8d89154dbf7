"""Uniform random SQL statements of 10 to 40 tokens. Prints five, and has SQLite prepare a thousand."""

import sqlite3
from contextlib import closing
from pathlib import Path

import gramsample

SCHEMA = """
CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT, city TEXT, age INT, score INT, visits INT);
CREATE TABLE orders (user_id INT REFERENCES users, price INT, quantity INT, discount INT);
"""


def queries(count, seed=1):
    grammar = gramsample.load(Path(__file__).with_name("sql.lark"))
    return gramsample.Sampler(grammar, min_size=10, max_size=40, seed=seed).sample(count)


def main():
    samples = queries(1000)
    print(*samples[:5], sep="\n")
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(SCHEMA)
        for query in samples:
            database.execute(f"EXPLAIN {query}")
    print(f"SQLite prepared all {len(samples):,} statements")


if __name__ == "__main__":
    main()

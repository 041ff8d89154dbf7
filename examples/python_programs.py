"""Uniform random Python programs of 80 tokens. Prints three, and has `compile` check a thousand."""

from pathlib import Path

import gramsample


def programs(count, size=80, seed=1):
    grammar = gramsample.load(Path(__file__).with_name("python.lark"), indent=True)
    return gramsample.Sampler(grammar, size=size, seed=seed).sample(count)


def main():
    samples = programs(1000)
    print(*samples[:3], sep="\n")
    for program in samples:
        compile(program, "<sample>", "exec")
    print(f"compile() accepted all {len(samples):,} programs")


if __name__ == "__main__":
    main()

"""Random records with a true length and checksum: `length:payload:CRC-32`.

The length stands before what it counts, so the hook is on the whole record. Both fields have a fixed
width, so the record keeps its size.
"""

import zlib

import gramsample

GRAMMAR = """
record   = length ":" payload ":" checksum
length   = 3DIGIT
payload  = field *("," field)
field    = 1*%x61-7A "=" (1*DIGIT / 1*%x61-7A)
checksum = 8HEXDIG
"""


def sealed(node, context):
    (payload,) = node.find_all("payload")
    return f"{len(payload.text):03}:{payload.text}:{zlib.crc32(payload.text.encode()):08x}"


HOOKS = {"record": sealed}


def records(count, seed=1):
    grammar = gramsample.loads(GRAMMAR, format="abnf", start="record")
    sampler = gramsample.Sampler(
        grammar, min_size=20, max_size=60, distribution="natural", hooks=HOOKS, seed=seed
    )
    return sampler.sample(count)


def main():
    print(*records(5), sep="\n")


if __name__ == "__main__":
    main()

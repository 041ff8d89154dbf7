"""The grammar S -> S S | ( S ) | ( ) as a circuit, in which variable i says that letter i opens."""


def brackets_formula(size):
    spans = {}
    for length in range(2, size + 1, 2):
        for begin in range(1, size - length + 2):
            end = begin + length
            nested = ("and", begin, spans.get((begin + 1, end - 1), True), -(end - 1))
            joined = [("and", spans[begin, cut], spans[cut, end]) for cut in range(begin + 2, end, 2)]
            spans[begin, end] = ("or", nested, *joined)
    return spans[1, size + 1]

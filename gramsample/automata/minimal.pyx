"""Minimises an `Automaton`, or the product of two. A mask is held as `width` words of 64 bits.

The method is Hopcroft's partition refinement, splitting on all letters at once. States are then numbered
in the order of a search that takes lower letters first, so automata of one language come out equal.
"""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

ctypedef struct State:
    int32_t incoming  # The first edge to it, or -1.
    int32_t block  # -1 if it reaches no accepting state.
    int32_t place  # In the order of the states by block.
    int32_t stamp  # The last round that gathered a mask for it.

ctypedef struct Block:
    int32_t begin, end
    bint pending

ctypedef struct Edge:  # Its mask follows it.
    int32_t source, target
    int32_t sibling  # The next edge to the same target, or -1.
    int32_t padding


cdef inline uint64_t* mask_of(const Edge* edge) noexcept:
    return <uint64_t*>(edge + 1)


@cython.final
cdef class Graph:
    """Edges are added state by state."""

    cdef Py_ssize_t width, count
    cdef list accepting, first
    cdef bytearray edges

    def __init__(self, Py_ssize_t width):
        self.width, self.accepting, self.first, self.edges = width, [], [0], bytearray()

    cdef inline Edge* edge(self, Py_ssize_t index) noexcept:
        return <Edge*>(PyByteArray_AS_STRING(self.edges) + index * (sizeof(Edge) + 8 * self.width))

    cdef add(self, int32_t target, const void* mask):
        cdef Py_ssize_t size = (self.count + 1) * (sizeof(Edge) + 8 * self.width)
        if size > len(self.edges):
            PyByteArray_Resize(self.edges, 2 * size)
        self.edge(self.count)[0] = Edge(len(self.accepting), target, -1, 0)
        memcpy(mask_of(self.edge(self.count)), mask, 8 * self.width)
        self.count += 1

    cdef end_state(self, bint accepts):
        self.accepting.append(accepts)
        self.first.append(self.count)


cdef Py_ssize_t width_of(automaton) except -1:
    return max([mask for row in automaton.edges for mask, _ in row], default=0).bit_length() // 64 + 1


cdef Graph graph_of(automaton, Py_ssize_t width):
    cdef Graph graph = Graph(width)
    for row, accepts in zip(*automaton):
        for mask, target in row:
            words = mask.to_bytes(8 * width, "little")
            graph.add(target, <const char*>words)
        graph.end_state(accepts)
    return graph


def minimised(automaton):
    return Partition(graph_of(automaton, width_of(automaton))).quotient()


def filtered(first, second, bint keep, spend):
    cdef Py_ssize_t at, index, other, width = max(width_of(first), width_of(second))
    cdef Graph left = graph_of(first, width), right = graph_of(second, width), product = Graph(width)
    cdef bytearray scratch = bytearray(16 * width)
    cdef uint64_t* rest = <uint64_t*>PyByteArray_AS_STRING(scratch)
    cdef uint64_t* both = rest + width
    cdef uint64_t any_bit
    # The last state of the second automaton is a new one, in which it has failed.
    cdef Py_ssize_t state, partner, failed = len(right.accepting), begin, end
    right.end_state(False)
    cdef list pairs = [0]
    cdef dict numbers = {0: 0}
    for pair in pairs:
        state, partner = <Py_ssize_t>pair // (failed + 1), <Py_ssize_t>pair % (failed + 1)
        begin, end = right.first[partner], right.first[partner + 1]
        spend(left.first[state + 1] - left.first[state])
        for index in range(left.first[state], left.first[state + 1]):
            memcpy(rest, mask_of(left.edge(index)), 8 * width)
            for other in range(begin, end + (not keep)):
                any_bit = 0
                for at in range(width):
                    both[at] = rest[at] & mask_of(right.edge(other))[at] if other < end else rest[at]
                    rest[at] ^= both[at]
                    any_bit |= both[at]
                if any_bit:
                    target = left.edge(index).target * (failed + 1) + (right.edge(other).target if other < end else failed)
                    if target not in numbers:
                        numbers[target] = len(pairs)
                        pairs.append(target)
                    product.add(numbers[target], both)
        product.end_state(left.accepting[state] and right.accepting[partner] == keep)
    return Partition(product).quotient()


@cython.final
cdef class Partition:
    """Of the states that can reach an accepting one."""

    cdef Graph graph
    cdef bytearray memory
    cdef uint64_t* masks  # For each state, its block and then a mask.
    cdef State* states
    cdef Block* blocks
    cdef int32_t* order
    cdef int32_t block_count, round
    cdef list pending

    def __init__(self, Graph graph):
        cdef Py_ssize_t count = len(graph.accepting) + 1
        self.graph, self.pending = graph, []
        self.memory = bytearray(count * (8 * (graph.width + 1) + sizeof(State) + sizeof(Block) + sizeof(int32_t)))
        self.masks = <uint64_t*>PyByteArray_AS_STRING(self.memory)
        self.states = <State*>(self.masks + count * (graph.width + 1))
        self.blocks = <Block*>(self.states + count)
        self.order = <int32_t*>(self.blocks + count)
        memset(self.states, -1, count * sizeof(State))
        self.refine(graph, count)

    cdef void refine(self, Graph graph, Py_ssize_t count):
        cdef Py_ssize_t index, live = 0, done = 0
        cdef Edge* edge
        for index in range(graph.count):
            edge = graph.edge(index)
            edge.sibling, self.states[edge.target].incoming = self.states[edge.target].incoming, index
        for index in range(count - 1):
            if graph.accepting[index]:
                self.states[index].block, self.states[index].place, self.order[live] = 0, live, index
                live += 1
        self.blocks[0] = Block(0, live, True)
        while done < live:
            index = self.states[self.order[done]].incoming
            while index >= 0:
                edge = graph.edge(index)
                if self.states[edge.source].block < 0:
                    self.states[edge.source].block, self.states[edge.source].place = 1, live
                    self.order[live] = edge.source
                    live += 1
                index = edge.sibling
            done += 1
        if live:
            self.blocks[1] = Block(self.blocks[0].end, live, True)
            self.block_count, self.pending = 2, [0, 1]
        while self.pending:
            self.split_by(self.pending.pop())

    cdef inline uint64_t* gathered(self, int32_t state) noexcept:
        return self.masks + state * (self.graph.width + 1)

    cdef inline bint gather(self, int32_t state, const Edge* edge) noexcept:
        """Adds the edge's letters to the state's mask. Returns whether they are the first in this round."""
        cdef uint64_t* mask = self.gathered(state) + 1
        cdef bint is_first = self.states[state].stamp != self.round
        cdef Py_ssize_t at
        for at in range(self.graph.width):
            mask[at] = mask_of(edge)[at] | (0 if is_first else mask[at])
        self.states[state].stamp = self.round
        return is_first

    cdef split_by(self, int32_t splitter):
        cdef int32_t place, index, state
        cdef const Edge* edge
        cdef list sources = []
        cdef dict groups = {}
        self.blocks[splitter].pending = False
        self.round += 1
        for place in range(self.blocks[splitter].begin, self.blocks[splitter].end):
            index = self.states[self.order[place]].incoming
            while index >= 0:
                edge = self.graph.edge(index)
                if self.gather(edge.source, edge):
                    sources.append(edge.source)
                index = edge.sibling
        for state in sources:
            index = self.states[state].block
            if self.blocks[index].end - self.blocks[index].begin > 1:
                self.gathered(state)[0] = index
                (<list>groups.setdefault((<char*>self.gathered(state))[: 8 * (self.graph.width + 1)], [])).append(state)
        for group in groups.values():
            self.split_off(group)

    cdef split_off(self, list group):
        cdef int32_t state, other, size = len(group), old = self.states[<int32_t>group[0]].block, new = self.block_count
        cdef Block* block = self.blocks + old
        if size == block.end - block.begin:
            return
        for state in group:
            block.end -= 1
            other = self.order[block.end]
            self.order[self.states[state].place], self.states[other].place = other, self.states[state].place
            self.order[block.end], self.states[state].place, self.states[state].block = state, block.end, new
        self.blocks[new] = Block(block.end, block.end + size, False)
        self.block_count += 1
        if not block.pending and block.end - block.begin < size:
            new = old
        self.blocks[new].pending = True
        self.pending.append(new)

    cdef tuple quotient(self):
        """Its edges, and which of its states accept."""
        cdef int32_t state, target
        cdef Py_ssize_t index
        cdef list found = [self.example(0)] if self.states[0].block >= 0 else [], rows = [], row
        cdef dict numbers = dict.fromkeys(found, 0)
        for state in found:
            self.round += 1
            targets, row = [], []
            for index in range(self.graph.first[state], self.graph.first[state + 1]):
                target = self.graph.edge(index).target
                if self.states[target].block >= 0 and self.gather(self.example(target), self.graph.edge(index)):
                    targets.append(self.example(target))
            for target in targets:
                mask = int.from_bytes((<char*>(self.gathered(target) + 1))[: 8 * self.graph.width], "little")
                row.append((mask & -mask, mask, target))
            row.sort()
            for _, _, target in row:
                if target not in numbers:
                    numbers[target] = len(found)
                    found.append(target)
            rows.append(tuple([(mask, numbers[target]) for _, mask, target in row]))
        return tuple(rows), tuple([self.graph.accepting[state] for state in found])

    cdef inline int32_t example(self, int32_t state) noexcept:
        """The one that stands for its block."""
        return self.order[self.blocks[self.states[state].block].begin]

"""Earley's parser for a grammar as written, over a lattice of tokens.

An item is a state and the column where it began. A state is a dot in some rule's body, or a finished
symbol. Predicted items are not stored: a column keeps the set of symbols that it predicts. A dot passes
a nullable symbol at once (Aycock and Horspool, 2002), so no finished item is empty. Right recursion
finishes in one step (Leo, 1991), so a deterministic grammar takes linear time.

Each item keeps the first link by which it was reached. That leads only to older items, so following
links ends even where the grammar has cycles.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

cdef enum:
    # In a link: a predicted item; an empty child; a chain of right recursion. Edge e is the child -2 - e.
    PREDICTED = -1
    EMPTY = -1
    CHAIN = -1

cdef enum:
    # The low two bits of an action.
    SHIFT, SKIP, REDUCE, EXPAND

cdef struct Link:
    int32_t dot  # The one that was passed.
    int32_t before  # The item at that dot.
    int32_t child

cdef struct Item:
    int32_t state
    int32_t origin
    Link link

cdef struct Column:
    int32_t first
    int32_t stop
    const uint8_t* predicted


cdef void* resized(void* memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Chart:
    cdef object tables, predict
    cdef const int32_t[::1] after, head, rule, opening_first, opening
    cdef const uint8_t[::1] nullable, recursive
    cdef int32_t dots, start, first, columns, room, column_room, slots
    cdef readonly int32_t size
    cdef Item* items
    cdef Column* at
    cdef int32_t* table
    cdef list predictions
    cdef dict tops, others
    cdef readonly object expected
    cdef readonly bint complete

    def __init__(self, tables, bint ambiguity=False):
        self.tables, self.predict, self.start, self.dots = tables, tables.predict, tables.start, tables.dots
        self.after, self.head, self.rule = tables.after, tables.head, tables.rule
        self.opening_first, self.opening = tables.opening_first, tables.opening
        self.nullable, self.recursive = tables.nullable, tables.recursive
        self.predictions, self.tops, self.others = [], {}, {} if ambiguity else None
        self.rehash(64)
        self.close({self.start})
        self.complete = self.nullable[self.start]

    def __dealloc__(self):
        PyMem_Free(self.items)
        PyMem_Free(self.at)
        PyMem_Free(self.table)

    def column(self, edges):
        cdef int32_t letter, origin, edge, index, symbol
        cdef Item item
        cdef set awaited = set()
        self.first = index = self.size
        self.complete = False
        for letter, origin, edge in edges:
            self.finish(letter, origin, -2 - edge)
        while index < self.size:
            item = self.items[index]
            if item.state < self.dots:
                symbol = self.after[item.state]
                awaited.add(symbol)
                if self.nullable[symbol]:
                    self.advance(item.origin, Link(item.state, index, EMPTY))
            else:
                symbol = item.state - self.dots
                self.complete |= symbol == self.start and item.origin == 0
                if not self.recursive[symbol] or not self.skip_chain(symbol, item.origin, index):
                    self.finish(symbol, item.origin, index)
            index += 1
        self.close(awaited)
        return self.columns - 1

    cdef int close(self, set awaited) except -1:
        cdef bytes predicted
        predicted, self.expected = self.predict(frozenset(awaited))
        self.predictions.append(predicted)
        if self.columns == self.column_room:
            self.column_room = 2 * self.column_room + 64
            self.at = <Column*>resized(self.at, self.column_room * sizeof(Column))
        self.at[self.columns] = Column(self.first, self.size, predicted)
        self.columns += 1
        return 0

    cdef inline bint predicts(self, int32_t column, int32_t dot) noexcept:
        return self.at[column].predicted[self.head[dot] >> 3] >> (self.head[dot] & 7) & 1

    cdef int finish(self, int32_t symbol, int32_t origin, int32_t child) except -1:
        """Advance every item that waits for the symbol in that column."""
        cdef int32_t index
        for index in range(self.at[origin].first, self.at[origin].stop):
            if self.after[self.items[index].state] == symbol:
                self.advance(self.items[index].origin, Link(self.items[index].state, index, child))
        for index in range(self.opening_first[symbol], self.opening_first[symbol + 1]):
            if self.predicts(origin, self.opening[index]):
                self.advance(origin, Link(self.opening[index], PREDICTED, child))
        return 0

    cdef inline int advance(self, int32_t origin, Link link) except -1:
        cdef bint last = self.after[link.dot + 1] < 0
        return self.add(self.dots + self.head[link.dot] if last else link.dot + 1, origin, link)

    cdef inline uint32_t slot(self, int32_t state, int32_t origin) noexcept:
        """Of the item, or where it would go. Slots that hold the items of earlier columns count as free."""
        cdef uint32_t slot = (<uint32_t>state * 0x9E3779B1U + <uint32_t>origin * 0x85EBCA6BU) >> 7
        cdef int32_t index
        while True:
            slot &= self.slots - 1
            index = self.table[slot]
            if index < self.first or (self.items[index].state == state and self.items[index].origin == origin):
                return slot
            slot += 1

    cdef int add(self, int32_t state, int32_t origin, Link link) except -1:
        cdef uint32_t slot = self.slot(state, origin)
        if self.table[slot] >= self.first:
            if self.others is not None and self.table[slot] not in self.others:
                self.others[self.table[slot]] = link
            return 0
        if self.size == self.room:
            self.tables.check_memory((self.room + self.room // 2 + 256) * sizeof(Item))
            if self.room > 2**30:
                raise MemoryError
            self.room += self.room // 2 + 256
            self.items = <Item*>resized(self.items, self.room * sizeof(Item))
        self.table[slot], self.items[self.size] = self.size, Item(state, origin, link)
        self.size += 1
        if 2 * (self.size - self.first) > self.slots:
            self.rehash(4 * self.slots)
        return 0

    cdef int rehash(self, int32_t slots) except -1:
        cdef int32_t index
        self.table = <int32_t*>resized(self.table, slots * sizeof(int32_t))
        self.slots = slots
        memset(self.table, 0xFF, slots * sizeof(int32_t))
        for index in range(self.first, self.size):
            self.table[self.slot(self.items[index].state, self.items[index].origin)] = index
        return 0

    cdef bint climb(self, int32_t* symbol, int32_t* origin, Link* link) noexcept:
        """If one item alone waits for the symbol, and would be finished by it, go on to that item's head."""
        cdef int32_t index, waiting = 0, column = origin[0], begin = column
        if column == 0 or not self.recursive[symbol[0]]:
            return False
        for index in range(self.at[column].first, self.at[column].stop):
            if self.after[self.items[index].state] == symbol[0]:
                waiting += 1
                link.dot, link.before, begin = self.items[index].state, index, self.items[index].origin
        for index in range(self.opening_first[symbol[0]], self.opening_first[symbol[0] + 1]):
            if self.predicts(column, self.opening[index]):
                waiting += 1
                link.dot, link.before = self.opening[index], PREDICTED
        if waiting != 1 or self.after[link.dot + 1] >= 0:
            return False
        symbol[0], origin[0] = self.head[link.dot], begin
        return True

    cdef bint skip_chain(self, int32_t symbol, int32_t origin, int32_t child) except -1:
        """Finish only the top of the chain of items that this one would finish in turn, if there is one."""
        cdef Link link
        cdef int64_t key, top = <int64_t>origin << 32 | symbol
        cdef list chain = []
        while top not in self.tops and self.climb(&symbol, &origin, &link):
            chain.append(top)
            top = <int64_t>origin << 32 | symbol
        if not chain and top not in self.tops:
            return False
        top = self.tops.get(top, top)
        for key in chain:
            self.tops[key] = top
        self.add(self.dots + <int32_t>(top & 0xFFFFFFFF), <int32_t>(top >> 32), Link(CHAIN, PREDICTED, child))
        return True

    def actions(self, bint other=False):
        cdef int64_t action
        cdef int32_t index, symbol, origin
        cdef Item item
        cdef Link link
        cdef list found = [], pending = [], chain
        if self.columns == 1:
            return None if other else [self.start << 2 | SKIP]
        pending.append(<int64_t>self.table[self.slot(self.dots + self.start, 0)] << 2 | EXPAND)
        while pending:
            action = pending.pop()
            if action & 3 != EXPAND:
                found.append(action)
                continue
            index = action >> 2
            item = self.items[index]
            if other and index in self.others:
                item.link, other = self.others[index], False
            if item.link.dot != CHAIN:
                if item.state >= self.dots:
                    pending.append(self.rule[item.link.dot] << 2 | REDUCE)
                self.push_child(pending, item.link)
                self.push_before(pending, item.link)
                continue
            chain = []
            symbol, origin = self.items[item.link.child].state - self.dots, self.items[item.link.child].origin
            while self.climb(&symbol, &origin, &link):
                chain.append((link.dot, link.before))
            for link.dot, link.before in reversed(chain):
                pending.append(self.rule[link.dot] << 2 | REDUCE)
            self.push_child(pending, item.link)
            for link.dot, link.before in chain:
                self.push_before(pending, link)
        return None if other else found

    cdef int push_child(self, list pending, Link link) except -1:
        cdef int64_t child = link.child
        if child == EMPTY:
            pending.append(self.after[link.dot] << 2 | SKIP)
        else:
            pending.append(child << 2 | EXPAND if child >= 0 else (-2 - child) << 2 | SHIFT)
        return 0

    cdef int push_before(self, list pending, Link link) except -1:
        if link.before != PREDICTED:
            pending.append(<int64_t>link.before << 2 | EXPAND)
        while link.before == PREDICTED and self.after[link.dot - 1] >= 0:
            link.dot -= 1
            pending.append(self.after[link.dot] << 2 | SKIP)
        return 0

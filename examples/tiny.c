/* A parser and checker for tiny.lark, with one planted fault, to try native fuzzers on.
 * It reads standard input, and ends with status 1 if that does not parse.
 *
 * The checker aborts when a `return` stands in an `else` within two loops, and a list in it holds a call
 * of the function itself.
 */
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST = 4096, DEEPEST = 200 };
enum Kind { FUNCTION, BLOCK, LET, IF, ELSE, WHILE, RETURN, BREAK, PRINT, OPERATION, NUMBER, NAME, CALL, LIST };

typedef struct Node {
    enum Kind kind;
    const char *name;
    size_t length;
    struct Node *first, *last, *next;
} Node;

static char text[LONGEST + 1];
static Node nodes[2 * LONGEST];
static const char *token, *end;
static size_t length, used, depth;
static jmp_buf rejected;

static int is_letter(char c) { return c >= 'a' && c <= 'z'; }
static int is_digit(char c) { return c >= '0' && c <= '9'; }

static void advance(void) {
    for (token += length; *token == ' ' || *token == '\n'; token++) {}
    length = token < end;
    if (is_letter(*token)) while (is_letter(token[length])) length++;
    if (is_digit(*token)) while (is_digit(token[length])) length++;
}

static int at(const char *word) { return length == strlen(word) && !memcmp(token, word, length); }

static int taken(const char *word) {
    if (!at(word)) return 0;
    advance();
    return 1;
}

static void expect(int holds) {
    if (!holds) longjmp(rejected, 1);
}

static Node *add(Node *parent, enum Kind kind) {
    Node *node = &nodes[used++];
    *node = (Node){kind, token, length, NULL, NULL, NULL};
    if (parent) parent->last = *(parent->last ? &parent->last->next : &parent->first) = node;
    return node;
}

static Node *name(Node *parent, enum Kind kind) {
    Node *node = add(parent, kind);
    expect(is_letter(*token));
    advance();
    return node;
}

static void sum(Node *parent);

static void items(Node *parent, const char *closing) {
    if (!at(closing)) do sum(parent); while (taken(","));
    expect(taken(closing));
}

static void atom(Node *parent) {
    if (taken("(")) {
        sum(parent);
        expect(taken(")"));
    } else if (taken("[")) {
        items(add(parent, LIST), "]");
    } else if (is_digit(*token)) {
        add(parent, NUMBER);
        advance();
    } else {
        Node *node = name(parent, NAME);
        if (taken("(")) {
            node->kind = CALL;
            items(node, ")");
        }
    }
}

static void sum(Node *parent) {
    Node *node = add(parent, OPERATION);
    expect(++depth < DEEPEST);
    do atom(node); while (taken("+") || taken("-") || taken("*") || taken("/"));
    depth--;
}

static void block(Node *parent, enum Kind kind) {
    Node *node = add(parent, kind), *inner;
    expect(++depth < DEEPEST && taken("{"));
    while (!taken("}")) {
        if (taken("if")) {
            sum(inner = add(node, IF));
            block(inner, BLOCK);
            if (taken("else")) block(inner, ELSE);
            continue;
        }
        if (taken("while")) {
            sum(inner = add(node, WHILE));
            block(inner, BLOCK);
            continue;
        }
        if (taken("let")) {
            inner = name(node, LET);
            expect(taken("="));
            sum(inner);
        } else if (taken("return")) {
            sum(add(node, RETURN));
        } else if (taken("print")) {
            sum(add(node, PRINT));
        } else {
            expect(taken("break"));
            add(node, BREAK);
        }
        expect(taken(";"));
    }
    depth--;
}

static Node *program(void) {
    Node *root = add(NULL, BLOCK);
    advance();
    do {
        expect(taken("fun"));
        Node *function = name(root, FUNCTION);
        expect(taken("("));
        if (!at(")")) do name(function, NAME); while (taken(","));
        expect(taken(")"));
        block(function, BLOCK);
    } while (length);
    return root;
}

typedef struct {
    const Node *function;
    int loops, otherwise, returning, listed;
} Place;

static volatile int notes;

static void check(const Node *node, Place place) {
    switch (node->kind) {
    case FUNCTION: place.function = node; break;
    case WHILE: if (++place.loops > 1) notes++; break;
    case ELSE: if (place.loops > 1) place.otherwise = ++notes > 0; break;
    case RETURN: if (place.otherwise) place.returning = ++notes > 0; break;
    case LIST: if (place.returning) place.listed = ++notes > 0; break;
    case CALL:
        if (place.listed && ++notes && node->length == place.function->length)
            if (!memcmp(node->name, place.function->name, node->length)) abort();
        break;
    default: break;
    }
    for (const Node *child = node->first; child; child = child->next) check(child, place);
}

static int run(void) {
    ssize_t size = read(0, text, LONGEST);
    text[size > 0 ? size : 0] = 0;
    token = text, end = text + (size > 0 ? size : 0), length = used = depth = 0, notes = 0;
    if (setjmp(rejected)) return 1;
    check(program(), (Place){0});
    return 0;
}

int main(void) {
#ifdef __AFL_LOOP
    while (__AFL_LOOP(10000)) run();
    return 0;
#else
    return run();
#endif
}

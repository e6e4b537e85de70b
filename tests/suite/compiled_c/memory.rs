//! Random programs of C with pointers, structs and the heap, all free of undefined behaviour.
//!
//! Each pointer always leads somewhere: `row` to the start of four integers, and each `next` to a node.

use fastrand::Rng;

const PRELUDE: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <assert.h>
struct pair { int n; int *at; int v[4]; };
struct node { int key; struct node *next; };
int g = 3, table[4] = {1, 2}, *gp = &g;
struct pair shared = {5, &g, {[3] = 7}};
struct node last = {9, &last};
const char *names[2] = {"ab", "cde"};
void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
int *either(int c, int *a, int *b) { return c & 1 ? a : b; }
int sum(int a[], int n) { int s = 0; for (int *e = a + n; a < e; a++) s += *a; return s % 50; }
void fill(int *a, int n, int value) { if (n > 0) { int own = value; fill(a + 1, n - 1, own + 1); swap(a, &own); } }
struct pair bumped(struct pair p) { p.n = (p.n + 1) % 50; p.v[1] = 0; return p; }
struct node *pushed(struct node *rest, int key) { struct node *n = malloc(sizeof *n); n->key = key; n->next = rest; return n; }
int *boxed(int value) { int *cell = calloc(1, sizeof(int)); *cell += value; return cell; }
void raise_one(int *p) { *p = *p % 50 + 1; }
void clear_one(int *p) { *p = 0; }
int main(void) {
int x = 1, y = 2, a[4] = {4, 3, 2, 1}, plain[3] = {6}, m[2][4] = {{1}, {2, 3}}, *p = &x, *q = &y, **pp = &p, *row = a;
char word[6] = "hey";
struct pair s = {1, &x, {1, 1, 2, 3}}, many[2] = {{2, &y}, {3, a + 1}}, *sp = &s;
struct node *list = &last;
void (*act)(int *) = raise_one;
"#;

/// The statements of `main` show a value by `SHOW(e)`, which the caller defines, and each does so once.
pub fn program(seed: u64) -> String {
    let mut writer = Writer(Rng::with_seed(seed));
    let mut step = |_| format!("{}\nSHOW({});\n", writer.statement(2), writer.expression());
    format!("{PRELUDE}{}return 0; }}\n", (0..14).map(&mut step).collect::<String>())
}

struct Writer(Rng);

impl Writer {
    /// One of the patterns, with each of its capitals replaced by a phrase of that kind.
    fn one_of(&mut self, patterns: &[&str]) -> String {
        let pattern = patterns[self.0.usize(..patterns.len())];
        let phrase = |letter: char| match letter {
            'I' => self.one_of(&["0", "1", "3", "(x & 3)", "(*q & 3)"]),
            'B' => self.one_of(&["0", "1", "(y & 1)"]),
            'R' => self.one_of(&["a", "table", "row", "row", "m[B]", "(S).v"]),
            'S' => self.one_of(&["s", "shared", "many[B]", "*sp", "*sp"]),
            'H' => self.one_of(&["p", "q", "gp", "*pp", "(S).at"]),
            'P' => self.one_of(&["H", "H", "&L", "(R + I)", "&x", "&y"]),
            'L' => self.one_of(&["x", "y", "g", "*H", "*H", "R[I]", "(S).n", "list->key", "list->next->key"]),
            'E' => self.expression(),
            other => other.to_string(),
        };
        pattern.chars().map(phrase).collect()
    }

    fn expression(&mut self) -> String {
        self.one_of(&[
            "L",
            "L",
            "L",
            "(L + L) % 50",
            "L < L",
            "P == P",
            "H != &x",
            "plain[B] + word[I]",
            "names[B][2] % 50",
            "list->next == &last",
            "(int) strlen(names[B])",
            "(int) (&a[I] - a)",
        ])
    }

    fn statement(&mut self, depth: u32) -> String {
        if depth > 0 && self.0.u8(..4) == 0 {
            let (head, body) = (self.one_of(&["if (E)", "for (int i = 0; i < 3; i++)"]), self.statement(depth - 1));
            return format!("{head} {{ {body} {} }}", self.statement(depth - 1));
        }
        self.one_of(&[
            "L = E;",
            "L = E;",
            "L = 7;",
            "H = P;",
            "H = P;",
            "pp = &H;",
            "row = R;",
            "sp = &S;",
            "S = S;",
            "plain[B] = E;",
            "word[I] = 65;",
            "swap(P, P);",
            "{ int *t = either(E, P, P); H = t; }",
            "{ int *t = boxed(E); H = t; }",
            "{ int t = sum(R, 4); L = t; }",
            "{ struct pair t = bumped(S); S = t; }",
            "fill(R, 4, 2);",
            "list = pushed(list, E);",
            "list = list->next;",
            "list->next = list->next->next;",
            "act = B ? clear_one : raise_one;",
            "act(P);",
            "{ int *t = malloc(4 * sizeof(int)); for (int j = 0; j < 4; j++) t[j] = j; row = t; }",
            "{ int *t = malloc(sizeof(int)); *t = E; L = *t; free(t); }",
        ])
    }
}

// The tokens whose reading depends on the line they stand on, or on what the parser can accept.
// The scanner keeps no state, so incremental parsing may restart it anywhere.

#include "tree_sitter/parser.h"

#include <string.h>

enum Token {
    MARKED_COMMENT,
    CALL_OPEN,
    INDEX_OPEN,
    POSTFIX_INCREMENT,
    POSTFIX_DECREMENT,
    SAME_LINE,
    MOD,
    DIV,
    ASSIGNS_TOO, // the second `=` of `x = y = 5`
    ENDED_IF,    // the `if` of `end if`
    ENDED_LOOP,
    LINE_NUMBER,
    IF_FALSE,
    IF_TRUE,
    BARE_STOP,
    BARE_SKIP,
    STAR,      // `(*)`
    STORE,     // the `*` that opens a statement
    ALLOC,
    APPLY_OPEN, // the second `(` of `(*t)(a)`
    IN_HEAD,   // never produced: that it is valid means that a body could begin
    LABEL,     // never produced here: that it is valid means that a number could be a written label
    REMAINDER, // never produced here: that it is valid means that an operator could stand
    PLUS,
    MINUS,
    IN_ERROR, // valid only during error recovery
};

enum { LONGEST_WORD = 16, COLON_EQUALS = 0x2254, LEFT_ARROW = 0x2190, PRIME = 0x2032, APOSTROPHE = 0x2019 };

static bool is_blank(int32_t c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == 0xa0 || (c >= 0x2000 && c <= 0x200b) ||
           c == 0x202f || c == 0x3000 || c == 0xfeff;
}

static bool is_letter(int32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c >= 0xc0 && c < 0x2000 && c != 0xd7) ||
           c > 0x3000;
}

static bool is_digit(int32_t c) { return c >= '0' && c <= '9'; }

static void advance(TSLexer *lexer) { lexer->advance(lexer, false); }

static bool accept(TSLexer *lexer, enum Token token) {
    lexer->result_symbol = token;
    return true;
}

static bool rest_of_line(TSLexer *lexer) {
    while (!lexer->eof(lexer) && lexer->lookahead != '\n') advance(lexer);
    lexer->mark_end(lexer);
    return accept(lexer, MARKED_COMMENT);
}

// A word in small letters, between two spaces.
typedef struct {
    char text[LONGEST_WORD + 3];
} Word;

static Word read_word(TSLexer *lexer) {
    Word word = {" "};
    size_t length = 1;
    for (; is_letter(lexer->lookahead) || is_digit(lexer->lookahead); advance(lexer)) {
        if (length <= LONGEST_WORD) word.text[length++] = lexer->lookahead < 0x80 ? (char)(lexer->lookahead | 0x20) : '?';
    }
    word.text[length] = ' ';
    return word;
}

// Reads a word, and says whether it is one of `words`, which stand between spaces.
static bool word_among(TSLexer *lexer, const char *words) {
    Word word = read_word(lexer);
    return strstr(words, word.text) != NULL;
}

static bool is_among(int32_t c, const char *characters) { return c > 0 && c < 0x80 && strchr(characters, c); }

static void pass_blanks(TSLexer *lexer) {
    while (is_blank(lexer->lookahead)) advance(lexer);
}

// After `mod` or `div`: does an operand follow, rather than the rest of a statement about a variable so named?
static bool operand_follows(TSLexer *lexer, bool opens_line) {
    int32_t adjacent = lexer->lookahead;
    if (is_among(adjacent, "'[.") || adjacent == PRIME || adjacent == APOSTROPHE) return false;
    pass_blanks(lexer);
    int32_t first = lexer->lookahead;
    if (opens_line) return is_letter(first) || is_digit(first);
    if (is_among(first, ":=*/%") || first == COLON_EQUALS || first == LEFT_ARROW) return false;
    advance(lexer);
    return !is_among(first, "+-") || (lexer->lookahead != '=' && lexer->lookahead != first);
}

static bool word_operator(TSLexer *lexer, bool opens_line) {
    Word word = read_word(lexer);
    lexer->mark_end(lexer);
    if (!strstr(" mod div ", word.text) || !operand_follows(lexer, opens_line)) return false;
    return accept(lexer, word.text[1] == 'm' ? MOD : DIV);
}

// After `end`: the `while` of `end while`, unless a condition follows it, so that it opens the next loop.
static bool ended_word(TSLexer *lexer) {
    Word word = read_word(lexer);
    lexer->mark_end(lexer);
    if (!strstr(" if while for do ", word.text)) return false;
    enum Token token = word.text[1] == 'i' ? ENDED_IF : ENDED_LOOP;
    pass_blanks(lexer);
    int32_t first = lexer->lookahead;
    if (lexer->eof(lexer) || is_among(first, "\n;)}./#%'")) return accept(lexer, token);
    if (first == '(' || first == '-') {
        advance(lexer);
        if (lexer->lookahead != (first == '(' ? '*' : '-')) return false;
        advance(lexer);
        return (first == '(' || !is_letter(lexer->lookahead)) && accept(lexer, token);
    }
    if (!is_letter(first)) return false;
    if (word_among(lexer, " end else elif elsif fi od until skip if while call print assert assume ")) return accept(lexer, token);
    pass_blanks(lexer);
    // An assignment follows; but after `for` it is the head of the next loop.
    return word.text[1] != 'f' && lexer->lookahead == ':' && accept(lexer, token);
}

// After `while x < n (`: does a body follow, rather than the arguments of `n`?
static bool statement_follows(TSLexer *lexer) {
    while (is_blank(lexer->lookahead) || lexer->lookahead == '\n' || lexer->lookahead == '(') advance(lexer);
    if (lexer->lookahead == '[') advance(lexer);
    if (!is_letter(lexer->lookahead)) return false;
    if (word_among(lexer, " skip if while for repeat call print assert assume goto break continue malloc var ")) return true;
    int depth = 0;
    for (;; advance(lexer)) {
        int32_t c = lexer->lookahead;
        if (lexer->eof(lexer) || c == '\n') return false;
        if (c == '[') depth++;
        else if (c == ']' && depth > 0) depth--;
        else if (depth == 0 && !is_blank(c) && !is_letter(c) && !is_digit(c) && c != '.' && c != '\'') break;
    }
    int32_t first = lexer->lookahead;
    advance(lexer);
    if (first == ':' || first == COLON_EQUALS) return true;
    if (first == '=') return lexer->lookahead != '=';
    if (first == '+' || first == '-') return lexer->lookahead == '=' || lexer->lookahead == first;
    return (first == '*' || first == '/') && lexer->lookahead == '=';
}

static bool opening(TSLexer *lexer, enum Token token, bool spaced) {
    return !(spaced && statement_follows(lexer)) && accept(lexer, token);
}

// `++` and `--`: a postfix operator, two signs (`a--b`), a prefix operator, or a comment.
static bool doubled_sign(TSLexer *lexer, const bool *valid, bool opens_line) {
    int32_t sign = lexer->lookahead;
    enum Token single = sign == '+' ? PLUS : MINUS;
    enum Token postfix = sign == '+' ? POSTFIX_INCREMENT : POSTFIX_DECREMENT;
    advance(lexer);
    lexer->mark_end(lexer);
    if (lexer->lookahead != sign) return false;
    advance(lexer);
    bool name = is_letter(lexer->lookahead);
    bool operand = name || is_digit(lexer->lookahead) || lexer->lookahead == '(';
    if (!opens_line && !valid[IN_ERROR]) {
        if (operand && valid[single] && (valid[REMAINDER] || !name)) return accept(lexer, single);
        if (valid[postfix]) {
            lexer->mark_end(lexer);
            return accept(lexer, postfix);
        }
    }
    return sign == '-' && !name && rest_of_line(lexer);
}

static bool pass(TSLexer *lexer, int32_t wanted) {
    if (lexer->lookahead != wanted) return false;
    advance(lexer);
    return true;
}

static bool pass_digits(TSLexer *lexer) {
    if (!is_digit(lexer->lookahead)) return false;
    while (is_digit(lexer->lookahead)) advance(lexer);
    return true;
}

// After `10` or `l1`: only a blank and a statement make it the number of a line.
static bool unmarked_number(TSLexer *lexer) {
    lexer->mark_end(lexer);
    if (!is_blank(lexer->lookahead)) return false;
    pass_blanks(lexer);
    return (is_letter(lexer->lookahead) || is_among(lexer->lookahead, "{}")) && accept(lexer, LINE_NUMBER);
}

// `1:`, `1.`, `1)` or `1`. Where a written label could stand, the last is that, and so are `1.` and `1)` at a line's end.
static bool line_number(TSLexer *lexer, bool may_be_label) {
    pass_digits(lexer);
    int32_t mark = lexer->lookahead;
    if (is_among(mark, ":.)")) {
        advance(lexer);
        lexer->mark_end(lexer);
        if (lexer->lookahead == '=' || (mark == '.' && is_digit(lexer->lookahead))) return false;
        pass_blanks(lexer);
        bool is_followed = is_letter(lexer->lookahead) || is_among(lexer->lookahead, "[{}");
        return (mark == ':' || !may_be_label || is_followed) && accept(lexer, LINE_NUMBER);
    }
    if (!is_blank(mark)) return false;
    lexer->mark_end(lexer);
    pass_blanks(lexer);
    if (pass(lexer, ':')) {
        lexer->mark_end(lexer);
        return lexer->lookahead != '=' && accept(lexer, LINE_NUMBER);
    }
    return !may_be_label && (is_letter(lexer->lookahead) || is_among(lexer->lookahead, "{}")) && accept(lexer, LINE_NUMBER);
}

// The rest of `(1)`, `(1):` or `( * )`.
static bool in_parentheses(TSLexer *lexer, enum Token token) {
    pass_blanks(lexer);
    if (!(token == STAR ? pass(lexer, '*') : pass_digits(lexer))) return false;
    pass_blanks(lexer);
    if (!pass(lexer, ')')) return false;
    if (token == LINE_NUMBER) pass(lexer, ':');
    lexer->mark_end(lexer);
    return accept(lexer, token);
}

// After `ifn` or the like: does a condition and a `goto` follow, rather than the rest of a statement about that name?
static bool jump_follows(TSLexer *lexer) {
    if (!is_blank(lexer->lookahead) && lexer->lookahead != '(') return false;
    pass_blanks(lexer);
    int32_t first = lexer->lookahead;
    if (is_among(first, ":=+*/%<") || first == COLON_EQUALS || first == LEFT_ARROW) return false;
    while (!lexer->eof(lexer) && !is_among(lexer->lookahead, "\n;{}#")) {
        if (is_letter(lexer->lookahead)) {
            Word word = read_word(lexer);
            if (strstr(" goto else end fi od done endif until ", word.text)) return word.text[1] == 'g';
        } else if (pass(lexer, '/')) {
            if (is_among(lexer->lookahead, "/*")) return false;
        } else {
            advance(lexer);
        }
    }
    return false;
}

// After `stop` or the like: is it a whole statement?
static bool stands_alone(TSLexer *lexer) {
    pass_blanks(lexer);
    if (pass(lexer, '/')) return lexer->lookahead == '/';
    if (!lexer->eof(lexer) && !is_among(lexer->lookahead, "\n;}")) return false;
    while (is_blank(lexer->lookahead) || lexer->lookahead == '\n') advance(lexer);
    int32_t next = lexer->lookahead;
    return !is_among(next, ":=+-*.") && next != COLON_EQUALS && next != LEFT_ARROW;
}

// The words of three-address code, which stay names wherever they could be one.
static bool sheet_word(TSLexer *lexer) {
    Word word = read_word(lexer);
    lexer->mark_end(lexer);
    if (strstr(" ifn ifz ifnot iffalse ", word.text)) return jump_follows(lexer) && accept(lexer, IF_FALSE);
    if (strstr(" ifnz iftrue ", word.text)) return jump_follows(lexer) && accept(lexer, IF_TRUE);
    if (strstr(" stop exit ", word.text)) return stands_alone(lexer) && accept(lexer, BARE_STOP);
    return strstr(" nop noop ", word.text) && stands_alone(lexer) && accept(lexer, BARE_SKIP);
}

// After `(*`: reads a comment, unless this is a bracket around a load. Where an operand follows the stars at once, it
// is a comment only if its `*)` comes before the next `(*`, so that `(*p)` may stand above a comment.
static bool bracketed_comment(TSLexer *lexer, bool spaced) {
    bool after_star = false;
    while (pass(lexer, '*')) after_star = true;
    bool may_be_load = !spaced && (is_letter(lexer->lookahead) || is_among(lexer->lookahead, "(&"));
    for (int depth = 1; !lexer->eof(lexer);) {
        int32_t c = lexer->lookahead;
        advance(lexer);
        if (c == ')' && after_star) {
            lexer->mark_end(lexer);
            return accept(lexer, MARKED_COMMENT);
        }
        after_star = c == '*';
        if (depth > 0) depth += (c == '(') - (c == ')');
        bool opens_comment = c == '#' || c == '"' || (c == '/' && is_among(lexer->lookahead, "/*"));
        if (may_be_load && ((c == '(' && lexer->lookahead == '*') || (depth == 0 && opens_comment))) return false;
    }
    return false;
}

// Reads up to the end of the bracket that is open, if that is on this line.
static bool close_bracket(TSLexer *lexer) {
    for (int depth = 1; depth > 0; advance(lexer)) {
        if (lexer->eof(lexer) || lexer->lookahead == '\n') return false;
        depth += is_among(lexer->lookahead, "([") - is_among(lexer->lookahead, ")]");
    }
    return true;
}

// After `if (a)(`: does the condition go on after this bracket, so that it is no body?
static bool condition_goes_on(TSLexer *lexer) {
    if (!close_bracket(lexer)) return false;
    pass_blanks(lexer);
    int32_t next = lexer->lookahead;
    if (is_letter(next)) return word_among(lexer, " then do and or ");
    advance(lexer);
    return is_among(next, "<>=!&|") || (is_among(next, "+-*/") && is_blank(lexer->lookahead));
}

// Every token that begins with `(`, or that stands before one.
static bool open_bracket(TSLexer *lexer, const bool *valid, bool opens_line, bool spaced) {
    bool is_sure = !valid[IN_ERROR];
    bool continues = is_sure && !opens_line;
    bool is_value = continues && valid[SAME_LINE];
    lexer->mark_end(lexer);
    advance(lexer);
    if (!is_value) lexer->mark_end(lexer);
    bool starred = pass(lexer, '*');
    if (starred) {
        bool may_be_unknown = is_sure && valid[STAR];
        if (may_be_unknown && is_blank(lexer->lookahead)) {
            pass_blanks(lexer);
            if (lexer->lookahead != ')') return bracketed_comment(lexer, true);
        }
        if (may_be_unknown && pass(lexer, ')')) {
            lexer->mark_end(lexer);
            return accept(lexer, STAR);
        }
        if (bracketed_comment(lexer, false)) return true;
    }
    if (is_value) return accept(lexer, SAME_LINE);
    if (!starred && is_sure && valid[STAR]) return in_parentheses(lexer, STAR);
    bool may_number = opens_line || !(valid[REMAINDER] || valid[LABEL] || valid[CALL_OPEN]);
    if (!starred && is_sure && valid[LINE_NUMBER] && may_number) return in_parentheses(lexer, LINE_NUMBER);
    if (continues && valid[APPLY_OPEN]) {
        return (!valid[IN_HEAD] || (!starred && !spaced && condition_goes_on(lexer))) && accept(lexer, APPLY_OPEN);
    }
    return continues && valid[CALL_OPEN] && opening(lexer, CALL_OPEN, !starred && spaced && valid[REMAINDER]);
}

// After `*p =`: is the rest of the statement one expression, with no body after it?
static bool only_value_follows(TSLexer *lexer, bool may_end_with_line) {
    bool after_operand = false;
    while (!lexer->eof(lexer) && !is_among(lexer->lookahead, "\n;")) {
        int32_t c = lexer->lookahead;
        if (is_letter(c) || is_digit(c)) {
            if (after_operand) return false;
            after_operand = !word_among(lexer, " alloc not ");
        } else {
            advance(lexer);
            if ((c == '{' && after_operand) || (c == ':' && lexer->lookahead == '=')) return false;
            if (c == '#' || (c == '/' && is_among(lexer->lookahead, "/*"))) return may_end_with_line;
            if (!is_blank(c)) after_operand = is_among(c, ")]}");
        }
    }
    return may_end_with_line || lexer->lookahead == ';';
}

// A `*` where a statement could begin. Where it could also multiply, an assignment must follow it.
static bool store(TSLexer *lexer, const bool *valid, bool opens_line, bool spaced) {
    advance(lexer);
    lexer->mark_end(lexer);
    if (lexer->lookahead == '=') return false;
    if (!valid[REMAINDER]) return accept(lexer, STORE);
    if (!opens_line && !(valid[IN_HEAD] && spaced)) return false;
    bool is_tight = !is_blank(lexer->lookahead);
    pass_blanks(lexer);
    while (pass(lexer, '*')) {}
    for (;;) {
        int32_t c = lexer->lookahead;
        if (is_letter(c) || is_digit(c) || is_among(c, ".'")) advance(lexer);
        else if (!pass(lexer, '(') && !pass(lexer, '[')) break;
        else if (!close_bracket(lexer)) return false;
    }
    pass_blanks(lexer);
    int32_t sign = lexer->lookahead;
    advance(lexer);
    if (sign == COLON_EQUALS || sign == LEFT_ARROW) return accept(lexer, STORE);
    if (lexer->lookahead == '=') return is_among(sign, ":+-*/%") && accept(lexer, STORE);
    // `=` and `<-` may compare a product, so the layout must look like a store's: `*p = 1` on its own line, or after `if (b)`.
    bool may_assign = sign == '=' || (sign == '<' && pass(lexer, '-'));
    return may_assign && is_tight && (opens_line || valid[APPLY_OPEN]) && only_value_follows(lexer, opens_line) &&
           accept(lexer, STORE);
}

// `alloc` is a name, unless an operand follows it.
static bool alloc_word(TSLexer *lexer) {
    if (!word_among(lexer, " alloc ")) return false;
    lexer->mark_end(lexer);
    if (!is_blank(lexer->lookahead) && !is_among(lexer->lookahead, "{")) return false;
    pass_blanks(lexer);
    int32_t first = lexer->lookahead;
    if (is_letter(first)) {
        const char *followers = " then do else elif end fi od done endif until begin to downto goto and or mod div ";
        return !word_among(lexer, followers) && accept(lexer, ALLOC);
    }
    advance(lexer);
    int32_t second = lexer->lookahead;
    if (is_among(first, "*&-")) {
        bool is_prefix = is_letter(second) || is_digit(second) || second == '(' || (first == '*' && second == '*');
        return is_prefix && accept(lexer, ALLOC);
    }
    if (first == '{') {
        while (is_blank(lexer->lookahead) || lexer->lookahead == '\n') advance(lexer);
        if (pass(lexer, '}')) return accept(lexer, ALLOC);
        read_word(lexer);
        pass_blanks(lexer);
        return pass(lexer, ':') && lexer->lookahead != '=' && accept(lexer, ALLOC);
    }
    return (is_digit(first) || is_among(first, "?(")) && accept(lexer, ALLOC);
}

bool tree_sitter_while_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    (void)payload;
    bool opens_line = false;
    bool spaced = false;
    for (; is_blank(lexer->lookahead) || lexer->lookahead == '\n'; lexer->advance(lexer, true)) {
        opens_line |= lexer->lookahead == '\n';
        spaced = true;
    }
    bool continues = !opens_line && !valid[IN_ERROR];
    int32_t c = lexer->lookahead;
    if (c == '\'' || (c == '%' && (opens_line || !valid[REMAINDER]))) {
        advance(lexer);
        return (c == '\'' || opens_line || lexer->lookahead != '=') && rest_of_line(lexer);
    }
    if (c == '(') return open_bracket(lexer, valid, opens_line, spaced);
    if (continues && valid[SAME_LINE]) {
        lexer->mark_end(lexer);
        if (is_letter(c)) return !word_among(lexer, " begin else elif end fi od done endif is until ") && accept(lexer, SAME_LINE);
        if (pass(lexer, '-')) return lexer->lookahead != '-' && accept(lexer, SAME_LINE);
        return !lexer->eof(lexer) && (c > 0x7f || !strchr(";)}]/#:=.", c)) && accept(lexer, SAME_LINE);
    }
    if (continues && valid[ENDED_IF] && is_letter(c)) return ended_word(lexer);
    if (!valid[IN_ERROR] && valid[MOD] && is_among(c, "mMdD")) return word_operator(lexer, opens_line);
    if (!valid[IN_ERROR] && valid[ASSIGNS_TOO] && c == '=') {
        advance(lexer);
        lexer->mark_end(lexer);
        return lexer->lookahead != '=' && accept(lexer, ASSIGNS_TOO);
    }
    if (!valid[IN_ERROR] && valid[STORE] && c == '*') return store(lexer, valid, opens_line, spaced);
    if (!valid[IN_ERROR] && valid[ALLOC] && c == 'a') return alloc_word(lexer);
    if (!valid[IN_ERROR] && valid[LINE_NUMBER]) {
        if (is_among(c, "iIsSeEnN")) return sheet_word(lexer);
        if (opens_line || !(valid[REMAINDER] || valid[LABEL] || valid[CALL_OPEN])) {
            if (is_digit(c)) return line_number(lexer, valid[LABEL]);
            if (pass(lexer, 'l') || pass(lexer, 'L')) return pass_digits(lexer) && unmarked_number(lexer);
        }
    }
    if (c == '+' || c == '-') return doubled_sign(lexer, valid, opens_line);
    if (continues && c == '[' && valid[INDEX_OPEN] && (!spaced || !valid[MINUS] || valid[REMAINDER])) {
        advance(lexer);
        lexer->mark_end(lexer);
        return opening(lexer, INDEX_OPEN, spaced && valid[REMAINDER]);
    }
    return false;
}

void *tree_sitter_while_external_scanner_create(void) { return NULL; }

void tree_sitter_while_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_while_external_scanner_serialize(void *payload, char *buffer) {
    (void)payload;
    (void)buffer;
    return 0;
}

void tree_sitter_while_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
    (void)payload;
    (void)buffer;
    (void)length;
}

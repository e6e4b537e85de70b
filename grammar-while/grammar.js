/**
 * @file While, as the textbooks and courses on program analysis write it.
 * @license MIT OR Apache-2.0
 *
 * Heads (`if b then`, `while b do`), `else` and closing keywords are siblings of the simple
 * statements. How far a body reaches depends on the layout and on whether the file uses closers,
 * and nested rules with optional closers parse in more than linear time; so the reader of the tree
 * nests them. Brackets and expressions are unambiguous, and nest here.
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

const PREC = { or: 1, and: 2, not: 3, comparison: 4, alloc: 5, sum: 6, product: 7, sign: 8, postfix: 9 };

/** Words that never name a variable. */
const CORE = ['if', 'then', 'else', 'while', 'do', 'skip', 'begin', 'end', 'proc', 'call',
  'true', 'false', 'not', 'and', 'or'];

/** Words that begin a statement, and yet may be assigned to like any name. */
const SOFT = ['assert', 'assume', 'bool', 'break', 'continue', 'done', 'elif', 'endif', 'error', 'fail',
  'fi', 'for', 'fun', 'goto', 'halt', 'havoc', 'input', 'int', 'is', 'malloc', 'od', 'output', 'print',
  'print_all', 'procedure', 'program', 'read', 'repeat', 'return', 'returns', 'until', 'var', 'write'];

/** @type {Record<string, string[]>} */
const ALSO_SPELLED = {
  bool: ['boolean'],
  done: ['endwhile', 'endfor'],
  elif: ['elsif', 'elseif'],
  fi: ['ﬁ'],
  fun: ['function'],
  int: ['integer', 'nat'],
};

/**
 * A keyword in small letters, in capitals, or with a capital first.
 * @param {string} word
 * @returns {RegExp}
 */
function spellings(word) {
  const forms = [word, ...(ALSO_SPELLED[word] ?? [])].flatMap((form) =>
    form === 'ﬁ' ? [form] : [form, form.toUpperCase(), form[0].toUpperCase() + form.slice(1)]);
  return new RegExp(forms.join('|'));
}

/** @type {(word: string) => Rule} */
const keyword = (word) => alias(spellings(word), word);

/** @type {(rule: RuleOrLiteral) => Rule} */
const commas = (rule) => seq(rule, repeat(seq(',', rule)));

/** @type {(name: string, ...others: RuleOrLiteral[]) => Rule} */
const spelled = (name, ...others) => choice(name, ...others.map((other) => alias(other, name)));

/** @type {(name: string, ...others: string[]) => Rule} */
const connective = (name, ...others) => choice(keyword(name), ...others.map((other) => alias(other, name)));

module.exports = grammar({
  name: 'while',

  word: ($) => $.identifier,

  reserved: { global: (_) => CORE.map(spellings) },

  extras: ($) => [/[\s\u00a0\u2000-\u200b\u202f\u3000\ufeff]/, $.comment, $.marked_comment],

  // See src/scanner.c.
  externals: ($) => [$.marked_comment, $._call_open, $._index_open, $._postfix_increment,
    $._postfix_decrement, $._same_line, $._mod, $._div, $._assigns_too, $._ended_if, $._ended_loop,
    $.line_number, $._if_false, $._if_true, $._bare_stop, $._bare_skip, $._star, $._store, $._alloc,
    $._apply_open, $._in_head, $.label, '%', '+', '-', $._in_error],

  inline: ($) => [$._item, $._simple, $._name, $._expression, $._condition, $._head_condition, $._place,
    $._compound_place, $._pointer],

  rules: {
    source_file: ($) => repeat($._item),

    _item: ($) => choice(
      ';', $._simple, $.labelled_block, $.group, $.target, $.declaration,
      $.if_head, $.elif_head, $.else, $.while_head, $.for_head, $.count_head, $.repeat, $.until,
      $.begin, $.end, $.closer, $.procedure_head, $.program_head, $.line_number, $.do_head,
    ),

    group: ($) => choice(seq('(', repeat($._item), ')'), seq('{', repeat($._item), '}')),
    begin: (_) => keyword('begin'),
    end: ($) => seq(
      choice(keyword('end'), seq('[', keyword('end'), ']')), optional(field('label', $.label)), optional('.')),
    closer: ($) => choice(
      keyword('fi'), keyword('endif'), keyword('od'), keyword('done'),
      seq(keyword('end'), choice(alias($._ended_if, 'endif'), alias($._ended_loop, 'done'))),
    ),
    else: (_) => keyword('else'),
    repeat: (_) => keyword('repeat'),
    do_head: (_) => keyword('do'),
    target: ($) => seq(field('name', $._name), ':'),

    if_head: ($) => seq(
      choice(keyword('if'), alias($._if_false, 'if_false'), alias($._if_true, 'if_true')),
      $._head_condition, optional(field('opener', keyword('then'))),
    ),
    elif_head: ($) => seq(keyword('elif'), $._head_condition, optional(field('opener', keyword('then')))),
    while_head: ($) => prec.right(seq(keyword('while'), $._head_condition, optional(field('opener', keyword('do'))))),
    until: ($) => seq(keyword('until'), $._condition),
    for_head: ($) => prec.right(seq(
      keyword('for'), '(',
      optional(choice(commas(field('first', $._clause)), field('first', $.declaration))), ';',
      optional($._condition), ';',
      optional(commas(field('step', $._clause))), ')',
      optional(field('opener', keyword('do'))),
    )),
    _clause: ($) => choice($.assignment, $.increment, $.skip, $.call_statement, $.labelled_block),
    count_head: ($) => prec.right(seq(
      keyword('for'), field('name', $.identifier), $._becomes, field('from', $._expression),
      field('direction', choice(keyword('to'), keyword('downto'))), field('to', $._expression), optional($._in_head),
      optional(field('opener', keyword('do'))),
    )),

    _condition: ($) => field('condition', choice($._expression, $.labelled_test)),
    _head_condition: ($) => seq($._condition, optional($._in_head)),
    labelled_test: ($) => seq('[', field('value', $._expression), ']', optional(field('label', $.label))),
    labelled_block: ($) => seq('[', field('block', $._simple), ']', optional(field('label', $.label))),

    // `3`, `^3`, `³`, `[3]`; for a call also `5,6`, `^5_6`, `⁵₆`.
    label: (_) => {
      const number = choice(/\d+/, /\{\d+\}/);
      const raised = /[⁰¹²³⁴-⁹]+/;
      return token(choice(
        seq(optional(/\^ */), number, optional(seq(/, *\^?|_/, number))),
        seq(raised, optional(choice(/[₀-₉]+/, seq(/[,˒]/, raised)))),
        /\[ *\d+ *(, *\d+ *)?\]/,
        /\^\{\d+, *\d+\}/,
      ));
    },

    _simple: ($) => choice(
      $.assignment, $.multiple_assignment, $.increment, $.skip, $.read, $.print, $.print_all, $.assume,
      $.assert, $.stop, $.goto, $.break, $.continue, $.return, $.malloc, $.call_statement, $.raise,
    ),

    assignment: ($) => seq(
      field('place', $._place),
      choice(
        $._assigned,
        seq(field('operator', choice('+=', spelled('-=', '−=', '–='), '*=', '/=', '%=')), field('value', $._expression)),
      ),
    ),
    // `x = y = 5` assigns twice, as does `x := y := 5`; in `x := y = 5` the `=` compares.
    // `<-` assigns only here, so in an expression `x <- 1` is `x < -1`.
    _assigned: ($) => seq(choice($._equals, $._colon_equals, '<-'), field('value', $._expression)),
    _equals: ($) => choice('=', seq($._equals, field('also', $._also), alias($._assigns_too, '='))),
    _colon_equals: ($) => seq(optional(seq($._colon_equals, field('also', $._also))), choice(':=', '≔', '←')),
    _also: ($) => choice($.identifier, $.element, $.field, $.dereference),
    _becomes: (_) => choice(':=', '=', '≔', '←', '<-'),
    multiple_assignment: ($) => seq(
      '(', field('place', $._name), repeat1(seq(',', field('place', $._name))), ')',
      $._becomes, field('value', $.call),
    ),
    increment: ($) => choice(
      seq(field('place', $._place), $._postfix),
      seq(field('operator', choice('++', '--')), field('place', $._place)),
    ),
    _postfix: ($) => field('operator', choice(alias($._postfix_increment, '++'), alias($._postfix_decrement, '--'))),
    _place: ($) => choice($._name, $._compound_place, alias($._stored, $.dereference)),
    _compound_place: ($) => choice(
      alias($._named_element, $.element), alias($._named_field, $.field), alias($._bracketed_place, $.parenthesized)),
    _stored: ($) => seq(alias($._store, '*'), field('value', $._pointer)),
    _bracketed_place: ($) => seq('(', field('value', $._place), ')'),
    _named_element: ($) => seq(field('name', $._name), $._index),
    _named_field: ($) => seq(field('name', choice($._name, $._compound_place)), '.', field('selector', $.identifier)),
    _name: ($) => choice($.identifier, alias($._soft_keyword, $.identifier)),
    _soft_keyword: (_) => prec(-1, choice(...SOFT.map(spellings))),

    skip: ($) => choice(keyword('skip'), alias($._bare_skip, 'skip')),
    read: ($) => seq(
      choice(keyword('read'), keyword('input'), keyword('havoc')),
      choice(commas(field('place', $._readable)), seq('(', commas(field('place', $._readable)), ')')),
    ),
    _readable: ($) => choice($.identifier, $.element, alias($._plain_field, $.field), $.dereference),
    _plain_field: ($) => seq(field('name', $.identifier), '.', field('selector', $.identifier)),
    print: ($) => seq(
      choice(keyword('print'), keyword('write'), keyword('output')),
      choice(
        commas(field('value', choice($._expression, $.string))),
        seq('(', field('value', $.string), ')'),
        seq('(', field('value', choice($._expression, $.string)),
          repeat1(seq(',', field('value', choice($._expression, $.string)))), ')'),
      ),
    ),
    print_all: ($) => seq(field('name', keyword('print_all')), optional($._arguments)),
    assume: ($) => seq(keyword('assume'), $._condition),
    assert: ($) => seq(keyword('assert'), $._condition),
    raise: ($) => seq(keyword('error'), field('value', $._expression)),
    stop: ($) => choice(keyword('fail'), keyword('halt'), alias($._bare_stop, 'stop')),
    goto: ($) => seq(keyword('goto'), choice($._destination, seq('(', $._destination, ')'))),
    _destination: ($) => field('name', choice($.identifier, $.number)),
    break: (_) => keyword('break'),
    continue: (_) => keyword('continue'),
    return: ($) => seq(keyword('return'), optional(seq($._same_line, field('value', $._expression)))),
    malloc: ($) => seq(
      keyword('malloc'), choice(field('place', $._readable), seq('(', field('place', $._readable), ')'))),
    call_statement: ($) => choice(
      seq(keyword('call'), field('name', $.identifier), optional($._arguments)),
      seq(field('name', $.identifier), $._arguments),
      seq(keyword('call'), field('name', $.parenthesized), $._applied),
      seq(field('name', $._compound_place), $._applied),
    ),
    _applied: ($) => seq(alias($._apply_open, '('), optional(commas(field('argument', $._expression))), ')'),
    _arguments: ($) => seq(alias($._call_open, '('), optional(commas(field('argument', $._expression))), ')'),

    declaration: ($) => seq(choice(keyword('var'), keyword('int'), keyword('bool')), commas($.declarator)),
    declarator: ($) => seq(
      field('name', $.identifier),
      optional(seq(alias($._index_open, '['), field('size', choice($.number, $.unknown)), ']')),
      optional($._annotation),
      optional($._assigned),
    ),
    _annotation: ($) => seq(':', field('type', alias($.identifier, $.type))),

    program_head: ($) => prec.right(seq(
      keyword('program'), optional(seq($._same_line, field('name', $.identifier))), optional(keyword('is')))),
    procedure_head: ($) => prec.right(seq(
      choice(keyword('proc'), keyword('procedure'), keyword('fun')),
      choice($._signature, seq('[', $._signature, ']', optional(field('label', $.label)))),
      optional($._annotation),
      optional(seq(keyword('returns'), field('returns', $.parameters))),
      optional(seq(field('opener', keyword('is')), optional(field('label', $.label)))),
    )),
    _signature: ($) => prec.right(seq(field('name', $.identifier), optional(field('parameters', $.parameters)))),
    parameters: ($) => seq('(', repeat(choice($.parameter, ',', ';')), ')'),
    // The reader of the tree tells a mode (`val`, `res`) or a type from a parameter so named.
    parameter: ($) => seq(field('name', $.identifier), optional($._annotation)),

    _expression: ($) => choice(
      $.identifier, $.number, $.real, $.boolean, $.unknown, $.range, $.element, $.field, $.is_nil,
      $.has_selector, $.call, $.parenthesized, $.unary, $.binary, $.update, $.address, $.dereference,
      $.alloc, $.record,
    ),
    _pointer: ($) => choice($.identifier, $.element, $.field, $.call, $.parenthesized, $.dereference, $.address),
    address: ($) => prec(PREC.sign, seq('&', field('value', $._pointer))),
    dereference: ($) => prec(PREC.sign, seq('*', field('value', $._pointer))),
    alloc: ($) => prec(PREC.alloc, seq(alias($._alloc, 'alloc'), field('value', $._expression))),
    record: ($) => seq('{', optional(commas($.member)), '}'),
    member: ($) => seq(field('selector', $.identifier), ':', field('value', $._expression)),
    parenthesized: ($) => seq('(', field('value', $._expression), ')'),
    range: ($) => seq('[', field('from', $._bound), ',', field('to', $._bound), ']'),
    _bound: ($) => choice($._expression, $.infinity),
    infinity: (_) => /[-+−–]?(∞|oo|inf|INF)/,
    element: ($) => seq(field('name', $.identifier), $._index),
    _index: ($) => seq(alias($._index_open, '['), field('index', $._expression), ']'),
    field: ($) => seq(
      field('name', choice($.identifier, $.element, $.field, $.call, $.parenthesized)),
      '.', field('selector', $.identifier),
    ),
    is_nil: ($) => seq('is-nil', '(', field('value', $._expression), ')'),
    has_selector: ($) => seq(field('test', $.selector_test), '(', field('value', $._expression), ')'),
    selector_test: (_) => /has-[\p{L}_][\p{L}\p{Nd}_]*/,
    call: ($) => choice(
      seq(field('name', $.identifier), $._arguments),
      seq(field('name', choice($.parenthesized, $.field, $.element, $.call)), $._applied),
    ),
    update: ($) => choice(
      prec(PREC.postfix, seq(field('place', $.identifier), $._postfix)),
      prec(PREC.sign, seq(field('operator', choice('++', '--')), field('place', $.identifier))),
    ),
    unary: ($) => choice(
      prec(PREC.not, seq(field('operator', connective('not', '!', '¬')), field('value', $._expression))),
      prec(PREC.sign, seq(field('operator', choice(spelled('-', '−', '–'), '+')), field('value', $._expression))),
    ),
    binary: ($) => {
      /** @type {[number, Rule][]} */
      const levels = [
        [PREC.or, connective('or', '||', '|', '∨')],
        [PREC.and, connective('and', '&&', '&', '∧')],
        [PREC.comparison, choice(
          spelled('=', '=='), spelled('!=', '<>', '≠'), '<', '>', spelled('<=', '≤'), spelled('>=', '≥'))],
        [PREC.sum, choice('+', spelled('-', '−', '–'))],
        [PREC.product, choice(spelled('*', '⋆', '∗', '×'), spelled('/', $._div), spelled('%', $._mod))],
      ];
      return choice(...levels.map(([level, operator]) => prec.left(level,
        seq(field('left', $._expression), field('operator', operator), field('right', $._expression)))));
    },

    boolean: (_) => choice(keyword('true'), keyword('false')),
    unknown: ($) => choice('?', '...', '…', $._star),
    number: (_) => /\d+|0[xX][\da-fA-F]+/,
    real: (_) => /\d+\.\d+/,
    string: (_) => /"([^"\\\n]|\\.)*"/,
    // Results write a hidden global as `::x`, and questions about them may too.
    identifier: (_) => /(::)?[\p{L}_][\p{L}\p{M}\p{Nd}_'′’]*/,
    comment: (_) => token(choice(
      /(\/\/|#)[^\n]*/,
      /\/\*[^*]*\*+([^/*][^*]*\*+)*\//,
    )),
  },
});

[(comment) (marked_comment)] @comment
(string) @string
[(number) (real) (infinity)] @number
[(boolean) (unknown)] @constant.builtin
[(label) (line_number)] @label
(type) @type

[
  "if" "if_false" "if_true" "then" "elif" "while" "do" "for" "to" "downto" "until" "goto" "return"
  "proc" "procedure" "fun" "program" "is" "returns" "call" "var"
  "read" "input" "havoc" "print" "print_all" "write" "output" "assume" "assert" "malloc"
  "alloc" "error"
  "and" "or" "not" "end"
  (else) (repeat) (begin) (closer) (skip) (stop) (break) (continue)
] @keyword

["int" "bool"] @type
["is-nil" (selector_test)] @function.builtin

[
  ":=" "≔" "←" "<-" "=" "+=" "-=" "*=" "/=" "%=" "++" "--"
  "+" "-" "*" "/" "%" "!=" "<" "<=" ">" ">=" "&"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
[";" ","] @punctuation.delimiter

(procedure_head name: (identifier) @function)
(call_statement name: (identifier) @function)
(call name: (identifier) @function)
(field selector: (identifier) @property)
(member selector: (identifier) @property)
(target name: (identifier) @label)
(goto name: (_) @label)

((parameter name: (identifier) @keyword) (#any-of? @keyword "val" "res" "valres" "val_res" "inout" "ref"))
((identifier) @constant.builtin (#any-of? @constant.builtin "nil" "null"))

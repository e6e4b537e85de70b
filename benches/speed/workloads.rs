//! Generated programs, in the statements that While and C share.

use fastrand::Rng;

fn block(random: &mut Rng, (first, variables): (usize, usize), depth: usize, lines: &mut Vec<String>) -> usize {
    let mut labels = 0;
    for _ in 0..random.usize(2..5) {
        let [x, y, z] = [(); 3].map(|()| format!("v{}", (first + random.usize(..12)) % variables));
        let number = random.usize(2..99);
        let (head, own) = match random.u8(if depth == 0 { 5 } else { 0 }..20) {
            0..3 => (format!("if ({y} < {z} + {number}) {{"), 1),
            3..5 => (format!("for (i{depth} = 0; i{depth} < {number}; i{depth}++) {{"), 3),
            5..8 => (format!("{x} = {y} + {z};"), 1),
            8..11 => (format!("{x} = {y} - {number};"), 1),
            11..14 => (format!("{x} = {number};"), 1),
            14..17 => (format!("{x} = ({y} + {z}) % {number};"), 1),
            _ => (format!("{x} = M[{}] % 100;", number % 10), 1),
        };
        labels += own;
        if lines.push_mut(head).ends_with('{') {
            labels += block(random, (first, variables), depth - 1, lines);
            lines.push("}".to_owned());
        }
    }
    labels
}

/// Loops, branches and arithmetic, over a window of the variables that moves along.
pub fn mixed(labels: usize, variables: usize) -> String {
    let (mut random, mut lines, mut made) = (Rng::with_seed(1), Vec::new(), 0);
    while made < labels {
        made += block(&mut random, (made * variables / labels, variables), 3, &mut lines);
    }
    lines.join("\n")
}

pub fn mixed_c(labels: usize, variables: usize) -> String {
    let declarations: String = (0..variables).map(|n| format!("int v{n} = M[0];\n")).collect();
    format!(
        "volatile int M[10];\nint main(void) {{\nint i1, i2, i3;\n{declarations}{}\nreturn 0; }}\n",
        mixed(labels, variables)
    )
}

pub fn nested_loops(depth: usize) -> String {
    let heads: String = (0..depth).map(|n| format!("for (i{n} = 0; i{n} < 10; i{n}++) {{\n")).collect();
    format!("x = 0;\n{heads}x = x + 1;\n{}", "}\n".repeat(depth))
}

/// Each procedure calls the next from two places.
pub fn procedures(count: usize) -> String {
    let caller = |n: usize| format!("proc p{n}(val x, res y) is call p{0}(x + 1, y); call p{0}(y, y) end;\n", n + 1);
    format!("{}proc p{count}(val x, res y) is y := x end;\ncall p0(1, z)", (0..count).map(caller).collect::<String>())
}

/// Lists, and pointers to pointers, over a window of the variables that moves along. Some pointers pass through a
/// procedure. `p` points to data, `h` to those pointers, and `n` to the cells of lists.
pub fn pointers(labels: usize) -> String {
    const LABELS_IN_GROUP: usize = 200;
    let (mut random, mut procedures, mut lines) = (Rng::with_seed(1), String::new(), Vec::new());
    for group in 0..labels / LABELS_IN_GROUP {
        procedures += &format!("proc id{group}(val x, res y) is y := x end;\n");
        let mut made = 3;
        while made < LABELS_IN_GROUP {
            let [i, j] = [(); 2].map(|()| 8 * group + random.usize(..8));
            let (line, own) = match random.u8(..12) {
                0 => (format!("p{i} := &v{j}"), 1),
                1 => (format!("h{i} := &p{j}"), 1),
                2 => (format!("p{i} := *h{j}"), 1),
                3 => (format!("*h{i} := p{j}"), 1),
                4 => (format!("*p{i} := v{j} + 1"), 1),
                5 => (format!("n{i} := {{next: n{j}, item: p{j}}}"), 1),
                6 => (format!("while ? do n{i} := n{j}.next"), 2),
                7 => (format!("p{i} := n{j}.item"), 1),
                8 => (format!("call id{group}(p{i}, p{j})"), 2),
                9 => (format!("if v{i} < v{j} then p{i} := p{j} else p{i} := &shared"), 3),
                _ => (format!("v{i} := *p{j} + v{j}"), 1),
            };
            lines.push(line);
            made += own;
        }
    }
    procedures + &lines.join(";\n")
}

/// Each procedure calls two others, and has a division that no analysis can settle.
pub fn mutual_recursion(count: usize) -> String {
    let procedure = |n: usize| {
        let calls = format!("call p{}(x - 1, y); call p{}(x - 2, t)", (n + 1) % count, (7 * n + 3) % count);
        let body = format!("if x <= 0 then y := {n} else ({calls}; y := y + t); assert y >= 0; g := 100 / (y - 7)");
        format!("proc p{n}(val x, res y) is {body} end;\n")
    };
    format!("{}call p0(n, z); assert z < 1000", (0..count).map(procedure).collect::<String>())
}

/// Three lines in ten jump to any other, and one in ten divides.
pub fn jumps(lines: usize) -> String {
    let mut random = Rng::with_seed(1);
    let line = |n: usize| {
        let [x, y] = [(); 2].map(|()| format!("v{}", random.usize(..20)));
        let statement = match random.u8(..10) {
            0..3 => format!("if {x} < {y} then goto L{}", random.usize(..lines)),
            3..7 => format!("{x} := {y} + {}", random.u8(..9)),
            7..9 => format!("{x} := {}", random.u8(..9)),
            _ => format!("{x} := 100 / {y}"),
        };
        format!("L{n}: {statement}")
    };
    (0..lines).map(line).collect::<Vec<_>>().join(";\n")
}

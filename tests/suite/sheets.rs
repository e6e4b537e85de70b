//! Programs as exercise sheets print them.

use crate::common::run;
use crate::language::flow;

/// The errors and notes on a text.
fn said(text: &str) -> String {
    run("graph -", text).err
}

#[test]
fn a_lines_number_is_its_label_however_it_is_written() {
    for (form, goto) in
        [("#:", "goto #"), ("(#)", "goto (#)"), ("#.", "GOTO #"), ("#)", "goto #"), ("l#", "goto l#"), ("#", "goto #")]
    {
        let [first, second, third] = ["0", "20", "30"].map(|number| form.replace('#', number));
        let text = format!(
            "{first} x <- 1\n{second} if x < y {}\n{third} {};",
            goto.replace('#', "0"),
            goto.replace('#', "20")
        );
        assert_eq!((flow(&text), said(&text)), ("0>20 20>0 20>30 30>20".to_owned(), String::new()), "{text}");
    }
    assert_eq!(flow("1: x := 1; 2: if x goto 1; 3: skip"), "1>2 2>1 2>3");
    assert_eq!(flow("B1:\n(1) t1 = a[i]\nB2: (2) if t1 < v then goto B2\n(3) goto B1"), "1>2 2>2 2>3 3>1");
}

#[test]
fn a_conditional_jump_goes_on_its_outcome() {
    for (jump, on_zero, on_one) in [
        ("if x goto 4", "2", "4"),
        ("if (x) then goto 4;", "2", "4"),
        ("ifnz x goto 4", "2", "4"),
        ("ifn x goto 4", "4", "2"),
        ("ifFalse x goto (4)", "4", "2"),
        ("if x goto 4 else goto 3", "3", "4"),
        ("ifz x goto 4; else goto 3", "4", "3"),
        ("ifn x goto 4 else return 5", "4", "5"),
    ] {
        for (x, wanted) in [(0, on_zero), (1, on_one)] {
            let text = format!("0: x := {x}\n1: {jump}\n2: return 2\n3: return 3\n4: return 4");
            assert_eq!(run("run -", &text).out.lines().next(), Some(wanted), "{text}");
        }
    }
}

#[test]
fn without_numbers_an_if_and_its_goto_stay_two_blocks() {
    assert_eq!(flow("L1: if c then goto L1; if (c) goto L1; skip"), "1>2 1>3 2>1 3>4 3>5 4>1");
    assert_eq!(flow("L1: ifFalse c goto L1; skip"), "1>1 1>2");
    assert!(said("l1: skip\nl2: if x goto l1\nl3: skip").contains("write `1:` to make the numbers the labels"));
}

#[test]
fn the_end_is_a_number_after_the_last_or_a_statement_that_stops() {
    let finals = |text: &str| run("graph - --format json", text).json()["final"].to_string();
    assert_eq!(finals("10: if x goto 30\n20: goto 10"), "[10]");
    for stop in ["halt", "stop", "exit", "END", "return", "return x"] {
        assert_eq!(finals(&format!("1: if x goto 3\n2: {stop}\n3: goto 1")), "[2]", "{stop}");
    }
    assert!(said("1: goto 99\n2: nop").contains("note: the numbers stop at 2, so a jump to 99 ends the program"));
}

#[test]
fn numbers_that_do_not_fit_are_refused_or_noted() {
    for (text, message) in [
        ("1: goto 5\n7: skip", "error: no line has the number 5"),
        ("skip; goto 1", "error: no line has the number 1"),
        ("1: skip\n1: skip", "error: two lines have the number 1"),
        ("1: [skip]^2", "error: this block has the label 2, but its line is 1"),
        ("skip; 5 x := 1", "error: expected a statement, found `5`"),
        ("1: if x then\n2: skip\n3: else\n4: goto 3", "error: there is no statement numbered 3"),
        ("1: proc p() is\n2: goto 5\n3: end\n4: skip", "error: there is no statement numbered 5"),
        ("1: param x\n2: call p", "error: `param` lines are not supported"),
        ("1: if x then goto 3\n2: end\n3: skip", "note: this `end` closes nothing"),
        ("2: skip\n1: skip", "note: lines run in the order of the text"),
        ("1: skip\nskip\n5: goto 6", "note: a block here has no line number of its own, so it takes the label 7"),
        ("1: x := 1; y := 2\n2: skip", "so it takes the label 3"),
        ("1: proc p() is\n2: skip\n3: end\n4: call p()", "note: the return from this call has no line number"),
    ] {
        assert!(said(text).contains(message), "{text}\n{}", said(text));
    }
}

#[test]
fn structured_code_may_have_numbered_lines() {
    assert_eq!(
        flow("1: while (x) {\n2: if (y) {\n3: x--;\n4: } else {\n5: y++;\n6: }\n7: }\n8: skip"),
        "1>2 1>8 2>3 2>5 3>1 5>1"
    );
    assert_eq!(flow("10 while x do\n20 x--\n30 end\n40 goto 40"), "10>20 10>40 20>10 40>40");
    assert_eq!(flow("1: while x do\n2:   skip\n3:   skip\n4: skip"), "1>2 1>4 2>3 3>1");
    assert_eq!(flow("1: if a then\n2:   if b goto 4\n3:   else skip\n4: skip"), "1>2 1>4 2>3 2>4 3>4");
    assert_eq!(flow("9: while x do skip\n10: skip"), "9>10 9>11 11>9");
    assert_eq!(flow("1: if x goto 4\n2:   skip\n3:   skip\n4: skip"), "1>2 1>4 2>3 3>4");
    assert_eq!(flow("1: if x then\n2: goto 6\n3: else\n4: skip\n5: fi\n6: skip"), "1>2 1>4 2>6 4>6");
}

#[test]
fn an_arrow_assigns_only_at_the_start_of_a_statement() {
    let text = "x <- -2; a[0] <- x <- 1; if x <- 1 then print a[0]; y := 0 <- 1; print y";
    assert!(run("run -", text).out.starts_with("1\n0\n"));
    assert!(said(text).contains("note: this is `<` and a minus sign"));
}

#[test]
fn a_do_runs_to_the_while_that_has_no_body() {
    assert_eq!(flow("do { if (a) continue; if (b) break } while (c); skip"), "1>2 1>3 2>5 3>4 3>5 4>6 5>1 5>6");
    assert_eq!(flow("do x++ while a\ndo y++ while (b)\nskip"), "1>2 2>1 2>3 3>4 4>3 4>5");
    assert_eq!(flow("do\n  skip\n  while a do skip\nwhile b\nskip"), "1>2 2>3 2>4 3>2 4>1 4>5");
    assert!(said("do x++").contains("expected `while` and a condition"));
}

#[test]
fn a_star_or_dots_are_either_outcome() {
    assert_eq!(
        flow("if (*) skip; while (*) skip; if (...) skip"),
        flow("if ? then skip; while ? do skip; if ? then skip")
    );
    assert_eq!(flow("(*) a comment *) skip; skip"), "1>2");
}

#[test]
fn a_return_at_the_top_level_gives_no_procedure_a_result() {
    assert!(run("run -", "proc p() is x := 4 end; call p(); return x + 1; print 0").out.starts_with("5\nfinished"));
}

#[test]
fn the_words_of_sheets_remain_names() {
    assert!(run("run -", "stop := 1; ifn := stop + 1; l1 := ifn; nop\n:= l1; print nop").out.starts_with("2\n"));
}

#[test]
fn optimised_code_keeps_its_numbers() {
    let text = "1: x := b * c\n2: y := b * c\n3: b := b - 1\n4: ifn b goto 1\n5: if x goto 4 else goto 6";
    let wanted = "var t1;\nL1:\nt1 := b * c;\n1: x := t1;\n2: y := t1;\n3: b := b - 1;\n4: ifFalse b goto L1;\n5: if x goto 4 else goto L6;\nL6:\n";
    assert_eq!(run("optimize - --passes cse", text).out, wanted);
}

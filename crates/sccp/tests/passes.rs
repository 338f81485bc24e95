//! What `run` and `run_module` must do to small programs, and what they must leave.

/// The program in SSA form, after propagation within each function.
fn sccp(text: &str) -> String {
    after(text, |functions| {
        for func in functions {
            ssa_opt_sccp::run(func);
        }
    })
}

/// The program in SSA form, after propagation across functions.
fn ipsccp(text: &str) -> String {
    after(text, |functions| {
        ssa_opt_sccp::run_module(functions);
    })
}

/// A semicolon in `text` ends a line.
fn after(text: &str, pass: impl FnOnce(&mut [ssa_opt_ir::Function])) -> String {
    let text = text.replace(';', "\n");
    let mut module = ssa_opt_ir::parse(&text).unwrap();
    for func in module.functions_mut() {
        ssa_opt_ssa::construct(func, Default::default());
    }
    pass(module.functions_mut());
    ssa_opt_ir::print(&module).unwrap()
}

#[track_caller]
fn assert_has(output: &str, start: &str) {
    assert!(output.lines().any(|line| line.trim().starts_with(start)), "no `{start}` in\n{output}");
}

#[test]
fn a_phi_ignores_an_edge_that_is_never_taken() {
    let output = sccp(
        "func @main(n) {; x = 1
         head:; big = gt x, 1; branch big, grow, latch
         grow:; x = add x, n
         latch:; again = lt x, n; branch again, head, exit
         exit:; print x; }",
    );
    assert_has(&output, "print 1");
    assert!(!output.contains("grow"), "{output}");
}

#[test]
fn a_counter_is_not_taken_for_its_first_value() {
    let output = sccp(
        "func @main(n) {; i = 0
         head:; print i; i = add i, 1; again = ne i, n; branch again, head, exit
         exit:; }",
    );
    assert_has(&output, "print i");
}

#[test]
fn a_condition_holds_only_on_its_own_side() {
    let output = sccp(
        "func @main(n) {; five = eq n, 5; branch five, yes, join
         yes:; inside = add n, 1; print inside
         join:; outside = add n, 2; print outside; }",
    );
    assert_has(&output, "print 6");
    assert_has(&output, "print outside");
}

#[test]
fn a_bound_that_grows_later_reopens_the_code_below_it() {
    let output = sccp(
        "func @main(n) {; limit = 1
         head:; below = ult n, limit; branch below, body, latch
         body:; copy = add n, 0; print copy
         latch:; limit = add limit, 1; again = ne limit, n; branch again, head, exit
         exit:; }",
    );
    assert_has(&output, "print copy");
}

#[test]
fn a_division_that_may_fail_stays() {
    let output = sccp("func @main(n) {; a = div 1, 0; b = div 0, n; print a, b; }");
    assert_has(&output, "print a, b");
}

const DOUBLE: &str = "func @double(x) -> i64 {; y = add x, x; print y; return y; }";

#[test]
fn a_constant_crosses_a_call_both_ways() {
    let text = format!("{DOUBLE}; func @main() {{; r = call @double(4); s = add r, 1; print s; }}");
    assert_has(&ipsccp(&text), "print 8");
    assert_has(&ipsccp(&text), "print 9");
    assert_has(&sccp(&text), "print s");
}

#[test]
fn callers_that_disagree_leave_a_parameter_alone() {
    let main = "func @main() {; a = call @double(4); b = call @double(a); print b; }";
    let output = ipsccp(&format!("{DOUBLE}; {main}"));
    assert_has(&output, "print y");
    assert_has(&output, "print b");
}

#[test]
fn a_call_that_never_runs_passes_nothing() {
    let main = "func @main() {; a = call @double(4); odd = ne a, 8; branch odd, dead, exit
                dead:; b = call @double(5)
                exit:; }";
    assert_has(&ipsccp(&format!("{DOUBLE}; {main}")), "print 8");
}

#[test]
fn a_library_may_have_other_callers() {
    let output = ipsccp(&format!("{DOUBLE}; func @user() {{; r = call @double(4); print r; }}"));
    assert_has(&output, "print y");
    assert_has(&output, "print r");
}

#[test]
fn an_argument_that_grows_by_recursion_is_widened() {
    let output = ipsccp(
        "func @count(i) {; print i; next = add i, 1; call @count(next); }
         func @main() {; call @count(0); }",
    );
    assert_has(&output, "print i");
}

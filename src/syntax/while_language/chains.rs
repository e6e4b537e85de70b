//! `0 <= x <= 10` and `x = y = 5`.

use super::Lowerer;
use super::statements::Target;
use crate::arithmetic::Comparison;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::*;

/// One comparison of a chain: its sign, and the operand on its right.
struct Link<'a> {
    comparison: Comparison,
    symbol: Syntax<'a>,
    operand: Syntax<'a>,
}

/// The last link of `node`, and all before it, if it is a comparison.
fn last_link(node: Syntax<'_>) -> Option<(Syntax<'_>, Link<'_>)> {
    let (left, symbol) = (node.field("left")?, node.field("operator")?);
    Some((left, Link { comparison: Comparison::infix(symbol.kind())?, symbol, operand: node.field("right")? }))
}

pub(super) fn is_chain(node: Syntax<'_>) -> bool {
    last_link(node).is_some_and(|(left, _)| last_link(left).is_some())
}

fn runs_one_way(links: &[Link<'_>]) -> bool {
    let all_among = |signs: &[&str]| links.iter().all(|link| signs.contains(&link.symbol.kind()));
    // `a = b = true` asks about the truth of `a = b`.
    let compares_truth = links.iter().any(|link| link.operand.kind() == "boolean");
    all_among(&["<", "<="]) || all_among(&[">", ">="]) || (all_among(&["="]) && !compares_truth)
}

impl<'a> Lowerer<'a> {
    /// Comparisons in a row, without brackets.
    pub(super) fn chain(&mut self, node: Syntax<'a>, span: Span) -> Checked<ExprId> {
        let (mut first, mut links) = (node, Vec::new());
        while let Some((left, link)) = last_link(first) {
            first = left;
            links.push(link);
        }
        links.reverse();
        let first = crate::support::deeper(|| self.expression(first, span))?;
        if runs_one_way(&links) {
            self.out.note_each(node.span(), "this chain is read as in mathematics: each of its comparisons must hold");
            return self.conjunction(first, &links, span);
        }
        let message = "this chain does not run one way, so the 1 or 0 of one comparison is compared in the next";
        self.out.note_each(node.span(), message);
        let mut left = [first];
        for link in links {
            let (effects, right) = self.aside(|this| this.expression(link.operand, span))?;
            self.out.sequence(&mut left, effects, span);
            left = [self.out.add(Node::Compare(link.comparison, left[0], right))];
        }
        Ok(left[0])
    }

    fn conjunction(&mut self, first: ExprId, links: &[Link<'a>], span: Span) -> Checked<ExprId> {
        let (mut left, mut whole) = ([first], None);
        for (position, link) in links.iter().enumerate() {
            let (effects, comparison) = self.aside(|this| {
                let (effects, right) = this.aside(|this| {
                    let value = this.expression(link.operand, span)?;
                    // Two comparisons read it, and must see one value.
                    let is_shared = position + 1 < links.len() && this.out.ast.exprs.get(value).draws();
                    Ok(if is_shared { this.out.saved(value, span) } else { value })
                })?;
                this.out.sequence(&mut left, effects, span);
                let comparison = this.out.add(Node::Compare(link.comparison, left[0], right));
                left = [right];
                Ok(comparison)
            })?;
            whole = Some(match whole {
                Some(earlier) => self.out.short_circuit(true, earlier, (effects, comparison), span),
                None => {
                    self.out.body.extend(effects);
                    comparison
                }
            });
        }
        Ok(whole.unwrap_or(first))
    }

    /// Assigns the value of an assignment or a declarator to its inner places, from the right, and then to `outer`.
    pub(super) fn assign_all(&mut self, outer: Target<'a>, node: Syntax<'a>, site: Site) -> Checked<()> {
        let (inner, value): (Vec<Syntax<'a>>, _) = (node.fields("also").collect(), node.part("value")?);
        let Some((&last, others)) = inner.split_last() else { return self.assign_to(outer, value, site) };
        let mut site = site;
        let mut targets: Vec<Target<'a>> = others.iter().rev().map(|&place| Target::Written(place)).collect();
        let value = if last.kind() == "identifier" {
            self.assign_to(Target::Written(last), value, site)?;
            site.written = None;
            self.variable(last)
        } else {
            targets.insert(0, Target::Written(last));
            let value = self.expression(value, site.span)?;
            if self.out.ast.exprs.get(value).number().is_some() { value } else { self.out.saved(value, site.span) }
        };
        for target in targets.into_iter().chain([outer]) {
            let place = self.target_place(target, site.span)?;
            self.out.act(Action::Assign(place, value), site);
            self.has_value(target);
            site.written = None;
        }
        Ok(())
    }
}

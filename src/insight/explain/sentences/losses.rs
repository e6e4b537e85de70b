//! A cause and its evidence, in words.

use super::{Narrator, ends_words, first_few};
use crate::flow::{Expr, Label, Var};
use crate::insight::explain::causes::{Blame, Evidence, Standing};
use crate::insight::explain::claims::{Point, Value};
use crate::insight::explain::graph::{Kind, NodeId};
use crate::insight::explain::operators::Shortfall;
use crate::insight::explain::suspects::Stray;
use crate::insight::explain::trials::{Gain, gain};
use crate::insight::explain::{Cause, Loss};
use crate::support::{abridged, listed};

impl Narrator<'_> {
    /// Of two calls that one wrapper makes in different contexts, the outer calls that differ.
    pub fn told_apart(&self, stray: Stray) -> (Label, Label) {
        let solution = self.question.solution;
        let chain = |point: Point| {
            let outer = point.context.map(|context| solution.call_stack(context)).unwrap_or_default();
            [point.label].into_iter().chain(outer.into_iter().rev().map(|call| call.0)).collect::<Vec<_>>()
        };
        let mut pairs = chain(stray.entered_by).into_iter().zip(chain(stray.left_for));
        pairs.find(|(one, other)| one != other).unwrap_or((stray.entered_by.label, stray.left_for.label))
    }

    fn stray(&self, stray: Stray, variable: Var, value: &Value) -> (Label, String) {
        let (program, (entered_by, left_for)) = (self.question.program(), self.told_apart(stray));
        let back = program.call_at(left_for).map_or(left_for, |call| call.return_label);
        let callee = stray.entered_by.side.scope(program, stray.entered_by.label);
        let text = format!(
            "Two calls share a context of {}. {} is {} when it enters by the call at {}, and leaves by the return at {}, \
             which belongs to the call at {}. No run takes that path.",
            program.procedure(callee).title(),
            self.name(variable, stray.entered_by),
            self.question.value_words(value),
            self.number(entered_by),
            self.number(back),
            self.number(left_for),
        );
        (program.procedure(callee).first(), text)
    }

    /// A cause at a node, or without one in the expression that was asked about.
    pub fn loss(&self, id: Option<NodeId>, blame: &Blame, expr: Expr<'_>, value: &Value) -> Loss {
        let (question, node) = (self.question, id.map(|id| self.graph.node(id)));
        let label = node.map_or(question.label, |node| node.point.label);
        let (number, about) =
            (self.number(label), abridged(&question.program().expr_words(expr, question.scope()), 60));
        let is_masked = blame.standing == Standing::Masked;
        let found = node.and_then(|node| Some((node, self.graph.found(node)?)));
        let name = found.as_ref().map_or(about.clone(), |(node, (variable, _))| self.name(*variable, node.point));
        let words = question.value_words(found.as_ref().map_or(value, |(_, (_, value))| value));
        let step =
            id.map_or_else(|| format!("`{about}` is {}.", question.verdict_words(expr, value)), |id| self.step(id));
        let (cause, text) = match &blame.evidence {
            Evidence::Input if id.is_none() => (Cause::Input, format!("`{about}` holds an unknown value itself.")),
            Evidence::Input => (Cause::Input, step),
            Evidence::SharedContext(Some(stray)) => {
                let variable = node.and_then(|node| node.claim.variables().pop());
                let brought = variable.and_then(|its| Some((its, question.value_at(stray.entered_by, its)?)));
                let (label, text) =
                    brought.map_or((label, step), |(variable, value)| self.stray(*stray, variable, &value));
                return Loss { label, cause: Cause::SharedContext, text, is_masked };
            }
            Evidence::SharedContext(None) if node.is_some_and(|node| node.kind == Kind::Entered) => {
                (Cause::SharedContext, format!("Several calls share a context. {step}"))
            }
            Evidence::SharedContext(None) => (Cause::SharedContext, step),
            Evidence::Widening(ends, without) => {
                let narrowing = match question.solution.problem.settings.narrowing {
                    true => "narrowing does not win that back",
                    false => "narrowing is off",
                };
                let without = without
                    .iter()
                    .map(|its| format!(" Without widening, {about} is {}.", question.verdict_words(expr, its)));
                let without: String = without.collect();
                (
                    Cause::Widening,
                    format!("Widening at {number} gives up {} of {name}, and {narrowing}.{without}", ends_words(*ends)),
                )
            }
            Evidence::Join(apart) => {
                let join = match node {
                    Some(node) => {
                        format!("The join at {number} of {} makes {name} {words}.", self.arrivals(node, None))
                    }
                    None => format!("The results join the contexts of {number}."),
                };
                let effect = match gain(apart, value) {
                    Gain::Gap(number)
                        if !expr.is_condition() && apart.iter().any(|its| its.numbers().single().is_none()) =>
                    {
                        format!("never {number}")
                    }
                    _ if apart.is_empty() => "never reached".to_owned(),
                    _ => listed(&first_few(apart.iter().map(|its| question.verdict_words(expr, its)).collect()), "or"),
                };
                (Cause::Join, format!("{join} With these kept apart, {about} is {effect}."))
            }
            Evidence::UnkeptTest(test) => {
                let text = format!(
                    "This domain cannot express what {} says, so the state after it still admits the opposite.",
                    question.quote(*test)
                );
                return Loss { label: *test, cause: Cause::Operator, text, is_masked: false };
            }
            Evidence::Relation(better) => {
                let lost = format!(
                    "This domain keeps no relation between variables, such as that of {}.",
                    question.quote(label)
                );
                (
                    Cause::Operator,
                    format!("{lost} With relations, {about} is {}.", question.verdict_words(expr, better)),
                )
            }
            Evidence::JoinOfRounds => {
                let join = format!("The join at {number} merges the rounds, and takes in states that no round has");
                (Cause::Join, format!("{join}: {name} ends up {words}."))
            }
            Evidence::Operator(shortfall) => {
                let why = match shortfall {
                    Shortfall::Load if question.settings.arrays != crate::settings::Arrays::Off => {
                        "It reads memory, of which the analysis knows no more here.".to_owned()
                    }
                    Shortfall::Load => "A load gives any value of the places that it may read; `--arrays` says what is known of elements.".to_owned(),
                    Shortfall::Targets(targets) => {
                        let names = targets.iter().map(|&its| question.name(its, question.program().owner(label)));
                        format!(
                            "The pointer may lead to {}, so the load joins their values.",
                            listed(&first_few(names.collect()), "or")
                        )
                    }
                    Shortfall::WeakUpdate => match found.as_ref().map(|(_, (variable, _))| *variable) {
                        Some(variable) if question.program().stored(label, variable).is_none() => {
                            "The analysis does not follow what it puts there.".to_owned()
                        }
                        Some(variable) if !question.program().is_one_place(variable) => {
                            format!("{name} stands for several places, so the new value is joined with the old.")
                        }
                        _ => "The pointer may lead elsewhere, so the new value is joined with the old.".to_owned(),
                    },
                    Shortfall::Table if crate::analysis::is_file_name(&question.settings.analysis) => {
                        "The file's table gives that, even on exact operands; a missing entry is the greatest value."
                            .to_owned()
                    }
                    Shortfall::Table => {
                        "The domain has nothing better for that operation, even on exact operands.".to_owned()
                    }
                    Shortfall::Bounds(best) => format!("Those operands can only give {}.", question.value_words(best)),
                    Shortfall::Gap(Some(number)) => format!("It is never {number}, but the domain cannot say so."),
                    Shortfall::Gap(None) => "It gives fewer values, but the domain cannot say which.".to_owned(),
                };
                let is_join = matches!(shortfall, Shortfall::Targets(_) | Shortfall::WeakUpdate);
                (if is_join { Cause::Join } else { Cause::Operator }, format!("{step} {why}"))
            }
        };
        let doubt = if blame.standing == Standing::Unconfirmed {
            " The budget ran out before a solve could confirm this cause."
        } else {
            ""
        };
        Loss { label, cause, text: text + doubt, is_masked }
    }
}

//! The JSON documents. They are never abridged: one that would be unreasonably large is refused.

use serde_json::{Map, Value, json};

use super::notation::Notation;
use super::notes;
use super::results::Places;
use super::units::{Aspect, Unit};
use crate::error::Mistake;
use crate::flow::{Label, Program, Units};
use crate::solver::{Bindings, Fact, Heap, InstanceId, Listing, Side, Solution, State, Targets, View};

const SCHEMA: u32 = 1;
const LARGEST_DOCUMENT: usize = 256 << 20;
const ROWS_SAMPLED: usize = 40;
/// The most states or graphs in one fact.
const MOST_STATES: usize = 100_000;
const MOST_ARROWS: usize = 2_000_000;

/// A document that is too large, with what to do about it.
pub(crate) type Refusable<T> = Result<T, Mistake>;

/// `fields`, after the schema's version.
pub(crate) fn document(fields: Value) -> Value {
    let mut document = Map::from_iter([("schema".to_owned(), json!(SCHEMA))]);
    if let Value::Object(fields) = fields {
        document.extend(fields);
    }
    Value::Object(document)
}

/// A document in which the list `key` is written an item to a line, and measured as it grows.
pub(crate) fn document_with_list(
    fields: Value,
    key: &str,
    mut items: impl ExactSizeIterator<Item = Refusable<Value>>,
) -> Refusable<String> {
    with_list(fields, key, &mut items)
}

fn with_list(
    fields: Value,
    key: &str,
    items: &mut dyn ExactSizeIterator<Item = Refusable<Value>>,
) -> Refusable<String> {
    let mut text = document(fields).to_string();
    text.pop();
    text += &format!(",\"{key}\":[");
    let (count, head) = (items.len(), text.len());
    for (index, item) in items.enumerate() {
        text += if index == 0 { "\n" } else { ",\n" };
        text += &item?.to_string();
        let expected = (text.len() - head) / (index + 1) * count;
        if text.len() > LARGEST_DOCUMENT || (text.len() - head > 8 << 20 && expected > 2 * LARGEST_DOCUMENT) {
            return Err(too_large());
        }
    }
    Ok(text + "\n]}\n")
}

fn too_large() -> Mistake {
    Mistake::TooLargeForJson(format!("this would take more than {} MB", LARGEST_DOCUMENT >> 20))
}

/// Refuses a long list before it is made, if rows from all over it show that it is well over the limit.
fn check_sample(labels: &[Label], row: impl Fn(Label) -> Refusable<Value>) -> Refusable<()> {
    let (stride, mut expected) = (labels.len() / ROWS_SAMPLED, 0);
    if stride >= ROWS_SAMPLED {
        for &label in labels.iter().skip(stride / 2).step_by(stride) {
            expected += row(label)?.to_string().len() * stride;
            if expected > LARGEST_DOCUMENT + LARGEST_DOCUMENT / 4 {
                return Err(too_large());
            }
        }
    }
    Ok(())
}

fn bindings(state: Bindings) -> Value {
    Value::Object(
        state.items.into_iter().map(|binding| (binding.name, Value::String(binding.value.to_string()))).collect(),
    )
}

fn heap(heap: Heap) -> Value {
    let location = |index: usize| json!(heap.locations[index].variables);
    let pointers = heap
        .locations
        .iter()
        .flat_map(|location| location.variables.iter().map(|variable| (variable.clone(), json!(location.variables))));
    let edges: Vec<Value> =
        heap.edges.iter().map(|(from, selector, to)| json!([location(*from), selector, location(*to)])).collect();
    let shared: Vec<Value> =
        (0..heap.locations.len()).filter(|&index| heap.locations[index].is_shared).map(location).collect();
    json!({ "S": Value::Object(pointers.collect()), "H": edges, "is": shared })
}

pub(super) fn targets(targets: &Targets) -> Value {
    targets.members.iter().map(|target| target.name.as_str()).collect()
}

pub(crate) fn fact(fact: Fact) -> Value {
    match fact {
        Fact::Unreachable | Fact::Silent => Value::Null,
        Fact::Set(members) => members.items.iter().map(ToString::to_string).collect(),
        Fact::Conditions(conditions) => conditions.items.iter().map(ToString::to_string).collect(),
        Fact::State(state) => bindings(state),
        Fact::States(states) => states.items.into_iter().map(bindings).collect(),
        Fact::Shapes(heaps) => heaps.items.into_iter().map(heap).collect(),
        Fact::Pointers(holders) => {
            Value::Object(holders.items.into_iter().map(|its| (its.place.name, targets(&its.targets))).collect())
        }
    }
}

pub(crate) fn state(solution: &Solution, state: Option<&State>, view: &View<'_>) -> Refusable<Value> {
    let most =
        crate::arithmetic::Int::from((MOST_STATES * 20 / view.variables().take(MOST_STATES).count().max(20)) as i64);
    match solution.render(state, &View { limit: 0, ..view.clone() }) {
        Fact::States(Listing { total, .. }) | Fact::Shapes(Listing { total, .. }) if total > most => {
            Err(Mistake::TooLargeForJson(format!("a fact has {total} states")))
        }
        Fact::Pointers(_) => {
            let mut arrows =
                solution.rules().pointers().zip(state).into_iter().flat_map(|(trail, its)| trail.arrows(its));
            if arrows.nth(MOST_ARROWS).is_some() {
                return Err(Mistake::TooLargeForJson(format!("a graph of pointers has over {MOST_ARROWS} arrows")));
            }
            // As in any state, each variable in scope is there.
            let mut all: Map<String, Value> =
                view.variables().map(|its| (view.name(its).into_owned(), json!([]))).collect();
            if let Value::Object(holders) = fact(solution.render(state, view)) {
                all.extend(holders);
            }
            Ok(all.into())
        }
        _ => Ok(fact(solution.render(state, view))),
    }
}

fn sides(solution: &Solution, label: Label, context: Option<InstanceId>, object: &mut Value) -> Refusable<()> {
    for &side in Side::of(solution.program(), label) {
        object[side.name()] =
            state(solution, solution.state(label, side, context).as_ref(), &solution.view(label, side))?;
    }
    if let Some(truth) = solution.truth_at(label, context) {
        object["truth"] = truth.name().into();
    }
    Ok(())
}

fn block(program: &Program, label: Label) -> Value {
    json!({
        "label": program.number(label),
        "line": program.line(label),
        "block": program.block_text(label),
        "procedure": program.procedure(program.owner(label)).name,
    })
}

fn label(solution: &Solution, label: Label) -> Refusable<Value> {
    let mut row = block(solution.program(), label);
    sides(solution, label, None, &mut row)?;
    let contexts = solution.contexts(label).map(|context| {
        let mut object = json!({ "context": Notation { ascii: true }.context(solution, context) });
        sides(solution, label, Some(context), &mut object).map(|()| object)
    });
    row["contexts"] = contexts.collect::<Refusable<Value>>()?;
    if solution.problem.settings.partition > 0 {
        let parts =
            solution.state(label, Side::Entry, None).map_or_else(Vec::new, |entry| solution.rules().partitions(&entry));
        let part = |(name, part): (String, State)| {
            Ok(json!({ "partition": name, "entry": state(solution, Some(&part), &solution.view(label, Side::Entry))? }))
        };
        row["partitions"] = parts.into_iter().map(part).collect::<Refusable<Value>>()?;
    }
    Ok(row)
}

/// A basic block or a point, without facts.
fn unit(program: &Program, units: Units, leader: Label) -> Value {
    let procedure = &program.procedure(program.owner(leader)).name;
    let calls = program.call_at(leader).map(|call| program.procedure(call.callee).title());
    if units == Units::Points {
        let edges = units.exits(program, leader).map(|edge| {
            let to = edge.to.map_or_else(|| program.last_point(), |to| program.number(to).into());
            json!({ "to": to, "label": program.edge_text(leader, edge.outcome, &program.block_text(leader)), "calls": calls })
        });
        return json!({ "point": program.number(leader), "procedure": procedure, "edges": edges.collect::<Value>() });
    }
    let (blocks, block) = (program.basic_blocks(), program.basic_blocks().of(leader));
    let labels: Vec<u32> = block.labels.iter().map(|&label| program.number(label)).collect();
    let successors: Vec<&str> = block.successors.iter().map(|&id| blocks.get(id).name.as_str()).collect();
    json!({ "name": block.name, "labels": labels, "successors": successors, "procedure": procedure, "calls": calls })
}

fn last_point(program: &Program) -> Value {
    json!({ "point": program.last_point(), "procedure": program.procedure(program.main).name, "edges": [] })
}

fn unit_with_facts(its: Unit<'_>) -> Refusable<Value> {
    let (solution, program) = (its.solution, its.solution.program());
    let sides = match its.units {
        Units::Points => &[Side::Entry],
        _ => Side::of(program, its.label_of(Side::Exit)),
    };
    let add_facts = |mut object: Value, context: Option<InstanceId>| {
        for &side in sides {
            let (label, key) = (its.label_of(side), if its.units == Units::Points { "fact" } else { side.name() });
            object[key] = state(solution, solution.state(label, side, context).as_ref(), &solution.view(label, side))?;
        }
        Ok(object)
    };
    let mut row = add_facts(unit(program, its.units, its.label), None)?;
    for (key, aspect) in [("gen", Aspect::Gen), ("kill", Aspect::Kill)] {
        if let Some(set) = its.fact(aspect, None, |view| view) {
            row[key] = fact(set);
        }
    }
    let contexts = solution.contexts(its.label).map(|context| {
        add_facts(json!({ "context": Notation { ascii: true }.context(solution, context) }), Some(context))
    });
    row["contexts"] = contexts.collect::<Refusable<Value>>()?;
    Ok(row)
}

/// A document that lists `blocks` or `points`. `last` is the last point.
fn document_of_units(
    fields: Value,
    (units, leaders): (Units, &[Label]),
    row: impl Fn(Label) -> Refusable<Value>,
    last: Option<Value>,
) -> Refusable<String> {
    let mut last = last.filter(|_| units == Units::Points);
    let count = leaders.len() + usize::from(last.is_some());
    let rows = (0..count).map(|at| leaders.get(at).map_or_else(|| Ok(last.take().into()), |&leader| row(leader)));
    document_with_list(fields, &format!("{}s", units.noun()), rows)
}

pub(crate) fn solution(solution: &Solution, places: &Places) -> Refusable<String> {
    let (program, end) = (solution.program(), solution.end().filter(|_| !solution.is_whole_program()));
    let mut fields = json!({
        "analysis": solution.problem.settings.analysis,
        "converged": solution.converged(),
        "steps": solution.steps,
        "notes": notes::json(program, &notes::of_solutions([solution])),
    "end": state(solution, end.as_ref(), &View::whole(program, program.main))?,
    });
    let remarks =
        end.filter(|_| solution.converged()).map_or_else(Vec::new, |end| solution.rules().remarks(None, &end));
    if !remarks.is_empty() {
        fields["remarks"] = json!(remarks);
    }
    let mut labels = &places.labels[..];
    if let Some(writer) = super::pointers::Writer::of(solution, Notation::default()) {
        writer.add_fields(&mut fields)?;
        labels = &[];
    } else if solution.is_whole_program() {
        (fields["procedures"], labels) = (super::constraints::values_json(solution), &[]);
    } else if places.units != Units::Labels {
        let (units, mut last) = (places.units, last_point(program));
        last["fact"] = fields["end"].clone();
        let row = |label| unit_with_facts(Unit { solution, units, label });
        check_sample(labels, row)?;
        return document_of_units(fields, (units, labels), row, places.end.then_some(last));
    }
    check_sample(labels, |at| label(solution, at))?;
    document_with_list(fields, "labels", labels.iter().map(|&at| label(solution, at)))
}

pub(crate) fn graph(program: &Program, units: Units) -> Refusable<String> {
    graph_with(program, units, Value::Null)
}

/// The flow graph, with `more` fields.
pub(crate) fn graph_with(program: &Program, units: Units, more: Value) -> Refusable<String> {
    let mut finals: Vec<u32> = program.final_edges().map(|edge| program.number(edge.from)).collect();
    finals.sort_unstable();
    finals.dedup();
    let mut fields = json!({ "notes": notes::json(program, &notes::of_program(program)), "init": program.number(program.init()), "final": finals, "flow": program.flow(), "inter-flow": program.inter_flow() });
    if let (Value::Object(fields), Value::Object(more)) = (&mut fields, more) {
        fields.extend(more);
    }
    if units != Units::Labels {
        let row = |leader| Ok(unit(program, units, leader));
        return document_of_units(fields, (units, &units.all(program)), row, Some(last_point(program)));
    }
    document_with_list(fields, "labels", program.labels_by_number().into_iter().map(|label| Ok(block(program, label))))
}

pub(crate) fn call_graph(program: &Program) -> Refusable<String> {
    let name = |id| &program.procedure(id).name;
    let procedures: Vec<&String> = program.procedures.iter().flat_map(|procedure| &procedure.name).collect();
    let calls = program.calls.iter().map(|call| {
        Ok(json!({ "label": program.number(call.label), "caller": name(call.caller), "callee": name(call.callee) }))
    });
    document_with_list(
        json!({ "notes": notes::json(program, &notes::of_program(program)), "procedures": procedures }),
        "calls",
        calls,
    )
}

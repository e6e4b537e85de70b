//! Chooses the units in which all panes show the program.

use super::action::actions;
use super::component::{Context, Done, Notice};
use crate::flow::Units;

actions! { ACTIONS:
    Views => {
        BLOCKS: ["#"], "basic blocks", "Show basic blocks, with GEN, KILL, IN and OUT, or labels again",
            |cx| toggle(cx, Units::Blocks);
        POINTS: ["@"], "program points", "Show program points, with statements on the edges, or labels again",
            |cx| toggle(cx, Units::Points);
    }
}

fn toggle(cx: &mut Context, units: Units) -> Done {
    cx.model.program()?;
    cx.model.units = if cx.model.units == units { Units::Labels } else { units };
    cx.notify(Notice::UnitsChosen);
    cx.say(match cx.model.units {
        Units::Labels => "by label",
        Units::Blocks => "by basic block; `#` goes back to labels",
        Units::Points => "by program point, each just before its label; `@` goes back to labels",
    });
    Ok(())
}

//! The list of programs to open.

use super::examples::{EXAMPLES, Example, SYSTEMS};
use super::picker::{Item, Picker, Preview};
use crate::analysis::system::System;
use crate::files;
use crate::tui::action::actions;
use crate::tui::component::{Context, Done, callback};
use crate::tui::model::Origin;
use crate::tui::text::{analyses, reading, saving};

actions! { ACTIONS:
    Files => {
        OPEN: ["o"], "open", "Open another program or an example", browse;
    }
}

/// How deep a folder that was asked for is searched.
const FOLDER_DEPTH: usize = 8;

/// The programs of the folder, or beside the open file, and then the examples.
pub fn browse(cx: &mut Context) -> Done {
    let beside = cx.model.file.as_ref().and_then(|file| file.path()).map(|path| (files::folder_of(path).to_owned(), 0));
    let folder = cx.model.folder.clone().map(|folder| (folder, FOLDER_DEPTH)).or(beside);
    let mut items = Vec::new();
    if let Some((folder, depth)) = &folder {
        let is_wanted =
            |path: &std::path::Path| files::looks_like_program(path) || System::is_file_name(&files::name(path));
        for path in files::files_in(folder, *depth, &is_wanted)? {
            let (title, preview) =
                (files::name(path.strip_prefix(folder).unwrap_or(&path)), Some(Preview::File(path.clone())));
            let open = callback(move |cx| reading::open_path(cx, &path));
            items.push(Item {
                preview,
                ..Item::new(title, "", move |cx| saving::after_saving(cx, "open it", open.clone()))
            });
        }
    }
    let title = match (&cx.model.folder, &cx.model.file) {
        (Some(folder), None) if items.is_empty() => {
            return Err(format!("{} holds no programs", files::name(folder)));
        }
        (Some(folder), None) => format!("Programs in {}", files::name(folder)),
        (None, None) => "Examples".to_owned(),
        _ => "Open a program".to_owned(),
    };
    // A folder that was asked for is first shown alone.
    let lists: &[&[Example]] =
        if cx.model.folder.is_some() && cx.model.file.is_none() { &[] } else { &[EXAMPLES, SYSTEMS] };
    for (index, chapter) in lists.iter().flat_map(|list| list.chunk_by(|a, b| a.chapter == b.chapter)).enumerate() {
        for example in chapter {
            items.push(Item { section: format!("{}. {}", index + 1, example.chapter), ..example_item(example) });
        }
    }
    let picker = Picker::new(title, items);
    cx.open(if cx.model.file.is_none() { picker.with_letter_keys() } else { picker })
}

fn example_item(example: &'static Example) -> Item {
    let open = callback(|cx| {
        analyses::close_all(cx);
        reading::open_text(cx, Origin::Made(example.name.to_owned()), example.text, Default::default());
        Ok(())
    });
    let item =
        Item::new(example.title(), example.lesson(), move |cx| saving::after_saving(cx, "open it", open.clone()));
    Item { preview: Some(Preview::Text(example.name, example.text)), ..item }
}

//! Noticing that files change: by the system's notices, and by looking where those fail.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use notify::{RecursiveMode, Watcher as _};

use super::paths::folder_of;

/// How often the files are looked at, once notices cannot be relied on.
const LOOK_EVERY: Duration = Duration::from_millis(500);
/// Many editors empty a file and then fill it. This lets them finish.
const SETTLE: Duration = Duration::from_millis(15);

#[derive(Debug, PartialEq, Eq)]
enum News {
    /// A file may have changed.
    Change,
    /// The same, and later changes may come without a notice.
    Trouble,
}

/// Reports changes to some files, which need not exist, for as long as it lives.
pub(crate) struct Watcher {
    files: Vec<PathBuf>,
    _notices: Option<notify::RecommendedWatcher>,
    /// The reporting thread ends when this is dropped.
    _news: Sender<News>,
}

impl Watcher {
    pub fn new(paths: &[&Path], on_change: impl Fn() + Send + 'static) -> Watcher {
        let (files, (sender, news)) = (real_names(paths), mpsc::channel());
        let notices = subscribe(files.clone(), sender.clone()).ok();
        if notices.is_none() {
            drop(sender.send(News::Trouble));
        }
        let watched = files.clone();
        std::thread::spawn(move || report(&watched, &news, on_change));
        Watcher { files, _notices: notices, _news: sender }
    }

    /// Whether it watches just these files, wherever their links lead now.
    pub fn covers(&self, paths: &[&Path]) -> bool {
        self.files == real_names(paths)
    }
}

/// Each file as notices will name it, and if it is a link, also the file behind it.
fn real_names(paths: &[&Path]) -> Vec<PathBuf> {
    let mut names = Vec::new();
    for path in paths {
        let folder = fs::canonicalize(folder_of(path)).unwrap_or_else(|_| folder_of(path).to_owned());
        names.push(folder.join(path.file_name().unwrap_or_default()));
        names.extend(fs::canonicalize(path));
    }
    names.sort_unstable();
    names.dedup();
    names
}

fn subscribe(files: Vec<PathBuf>, news: Sender<News>) -> notify::Result<notify::RecommendedWatcher> {
    let watched = files.clone();
    let mut watcher = notify::recommended_watcher(move |notice| {
        if let Some(meaning) = meaning(notice, &watched) {
            drop(news.send(meaning));
        }
    })?;
    for file in &files {
        // The folder, since many editors save by renaming a new file over the old one.
        watcher.watch(folder_of(file), RecursiveMode::NonRecursive)?;
        // The file too, if it is there, since it can be written under another name.
        drop(watcher.watch(file, RecursiveMode::NonRecursive));
    }
    Ok(watcher)
}

fn meaning(notice: notify::Result<notify::Event>, files: &[PathBuf]) -> Option<News> {
    let Ok(event) = notice else { return Some(News::Trouble) };
    let is_about = |path: &Path| !event.kind.is_access() && event.paths.iter().any(|named| named == path);
    if files.iter().any(|file| is_about(folder_of(file))) {
        // A watch does not outlive its folder.
        Some(News::Trouble)
    } else if event.need_rescan() || files.iter().any(|file| is_about(file)) {
        Some(News::Change)
    } else {
        None
    }
}

fn report(files: &[PathBuf], news: &Receiver<News>, on_change: impl Fn()) {
    let (mut patience, mut seen) = (Duration::MAX, Vec::new());
    loop {
        match news.recv_timeout(patience) {
            Ok(first) => {
                std::thread::sleep(SETTLE);
                let later: Vec<News> = news.try_iter().collect();
                if first == News::Trouble || later.contains(&News::Trouble) {
                    patience = LOOK_EVERY;
                }
            }
            Err(RecvTimeoutError::Timeout) if stamps(files) == seen => continue,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        seen = stamps(files);
        on_change();
    }
}

fn stamps(files: &[PathBuf]) -> Vec<Option<(SystemTime, u64)>> {
    let stamp = |file: &PathBuf| {
        let metadata = fs::metadata(file).ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    };
    files.iter().map(stamp).collect()
}

#[cfg(test)]
mod tests {
    use notify::event::{Event, EventKind, Flag};

    use super::*;

    #[test]
    fn an_error_or_a_rescan_may_hide_a_change() {
        let files = [PathBuf::from("/course/a.while")];
        let about = |path: &str| Ok(Event::new(EventKind::Any).add_path(path.into()));
        assert_eq!(meaning(Err(notify::Error::generic("lost")), &files), Some(News::Trouble));
        assert_eq!(meaning(Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan)), &files), Some(News::Change));
        assert_eq!(meaning(about("/course"), &files), Some(News::Trouble));
        assert_eq!(meaning(about("/course/b.while"), &files), None);
    }
}

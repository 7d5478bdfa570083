//! `flash`, `export` and `keygen`, on folders and image files made here.

mod export;
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
mod interrupted;
mod targets;

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::commands::run_in;

/// A folder with an empty `card`, and three maps: `1.cwm`, `2.cwm` and `3.cwm`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        fs::create_dir(desk.at("card")).unwrap();
        for number in 1..=3 {
            desk.write(&format!("{number}.gr"), format!("p sp 2 1\na 1 2 {number}\n"));
            desk.ok(&format!("build {number}.gr --keep-ids -o {number}.cwm"));
        }
        desk.write("pair.csv", "from_id,to_id\n1,2\n");
        desk
    }

    fn at(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.at(name)).unwrap()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.at(name), content).unwrap();
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let (code, out, errors) = run_in(self.0.path(), line);
        assert_eq!(code, 0, "{line}: {errors}");
        out
    }

    #[track_caller]
    fn fails(&self, line: &str, code: i32, words: &str) {
        let (actual, _, errors) = run_in(self.0.path(), line);
        assert!(actual == code && errors.contains(words), "{line}: exit code {actual}, {errors}");
    }

    fn status(&self, target: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("flash --to {target} --status --json"))).unwrap()
    }

    /// The number of the map that `route` finds on `target`, which is also the cost of its one arc.
    #[track_caller]
    fn current(&self, target: &str) -> u64 {
        let line = self.ok(&format!("route {target} --pairs pair.csv --storage sd"));
        serde_json::from_str::<Value>(&line).unwrap()["cost"].as_u64().unwrap()
    }

    /// The name and the bytes of each file of `target`.
    fn content(&self, target: &str) -> Vec<(PathBuf, Vec<u8>)> {
        let listed =
            fs::read_dir(self.at(target)).map(|files| files.map(|it| it.unwrap().path()).collect());
        let mut paths: Vec<PathBuf> = listed.unwrap_or_else(|_| vec![self.at(target)]);
        paths.sort();
        paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }
}

//! Lists the paths that the rows have, from which the command suggests one for a path that matches nothing.

use std::collections::HashSet;

use super::members::any_child;

const MAX_PATHS: usize = 4096;
const MAX_PATH_LEN: usize = 256;
const MAX_LEVELS: usize = 12;

/// The paths seen so far.
#[derive(Default)]
pub struct Survey(HashSet<String>);

impl Survey {
    /// The paths that `row` is the first to have.
    pub fn new_paths(&mut self, row: &str) -> Vec<String> {
        let mut new = Vec::new();
        self.visit(row, &mut String::new(), MAX_LEVELS, &mut new);
        new
    }

    fn visit(&mut self, value: &str, path: &mut String, levels: usize, new: &mut Vec<String>) {
        if levels == 0 || self.0.len() >= MAX_PATHS {
            return;
        }
        let parent_len = path.len();
        any_child(value, &mut |key, child| {
            if let Some(key) = key {
                if parent_len + key.len() > MAX_PATH_LEN {
                    return false;
                }
                path.extend((parent_len > 0).then_some('.'));
                path.push_str(key);
                if !self.0.contains(path) {
                    self.0.insert(path.clone());
                    new.push(path.clone());
                }
            }
            self.visit(child, path, levels - 1, new);
            path.truncate(parent_len);
            self.0.len() >= MAX_PATHS
        });
    }
}

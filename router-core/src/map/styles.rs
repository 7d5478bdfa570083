//! Looks up the style of an edge, through the cache.

use cairnway_formats::road_tile::StyleId;
use cairnway_formats::table::{RuleRow, StyleRow};
use zerocopy::little_endian::U32;

use super::Map;
use super::style_cache::Style;
use crate::error::{Error, Result};
use crate::storage::Storage;

impl<S: Storage> Map<'_, S> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn style(&mut self, id: StyleId) -> Result<&Style> {
        let entry = id.0 as usize & self.styles.0.len().wrapping_sub(1);
        if self.styles.0.get(entry).is_none_or(|style| style.tag != !id.0) {
            self.load_style(id, entry)?;
        }
        self.styles.0.get(entry).ok_or(Error::OutOfMemory)
    }

    #[cold]
    fn load_style(&mut self, id: StyleId, entry: usize) -> Result<()> {
        let row: StyleRow = self.pages.row(self.sections.styles, id.0)?;
        let mut rules = [RuleRow::default(); 2];
        for (rule, index) in rules.iter_mut().zip(row.rules()) {
            if let Some(index) = index {
                *rule = self.pages.row(self.sections.rules, index.into())?;
            }
        }
        let style = self.styles.0.get_mut(entry).ok_or(Error::OutOfMemory)?;
        (style.tag, style.row, style.rules) = (U32::new(!id.0), row, rules);
        Ok(())
    }
}

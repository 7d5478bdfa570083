//! The tables of styles and rules.

use std::cmp::Reverse;
use std::collections::HashMap;

use cairnway_formats::Rule;
use cairnway_formats::header::{MAX_PROFILES, SectionKind};
use cairnway_formats::road_tile::StyleId;
use cairnway_formats::table::{ComponentSize, RuleRow, StyleRow};

use super::Writer;
use crate::network::Network;
use crate::{Error, Result};

/// Writes each profile's tables, and returns the stored style of each edge. A stored style is a
/// style of the network together with a component size for each profile. Common styles and rules
/// come first, so that a search finds nearly all of them in one page.
pub(super) fn write(
    writer: &mut Writer,
    network: &Network,
    component_sizes: &[Vec<ComponentSize>],
) -> Result<Vec<StyleId>> {
    let key = |edge: usize| {
        let size = |profile: usize| {
            component_sizes.get(profile).map_or(ComponentSize::Mainland, |size| size[edge])
        };
        (network.edges[edge].style, std::array::from_fn::<_, MAX_PROFILES, _>(size))
    };
    let mut counts = HashMap::new();
    (0..network.edges.len()).for_each(|edge| *counts.entry(key(edge)).or_insert(0u32) += 1);
    let mut styles: Vec<_> = counts.keys().copied().collect();
    styles.sort_unstable_by_key(|style| (Reverse(counts[style]), *style));

    for profile in 0..network.profiles.len() {
        let (mut rules, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |rule: Rule| {
            *numbers.entry(rule).or_insert_with(|| {
                rules.push(RuleRow::from(rule));
                rules.len() - 1
            }) as u16
        };
        let rows = styles.iter().map(|(style, size)| {
            let style = &network.styles[*style as usize];
            StyleRow::new(
                style.kind_for(profile),
                size[profile],
                style.rules[profile].map(|rule| rule.map(&mut number)),
            )
        });
        writer.table(SectionKind::Styles, Some(profile as u8), &rows.collect::<Vec<_>>());
        Error::within(
            rules.len(),
            0..=StyleRow::MAX_RULES,
            "distinct speeds and charges in one profile",
        )?;
        writer.table(SectionKind::Rules, Some(profile as u8), &rules);
    }
    let ids: HashMap<_, _> = styles.into_iter().zip((0..).map(StyleId)).collect();
    Ok((0..network.edges.len()).map(|edge| ids[&key(edge)]).collect())
}

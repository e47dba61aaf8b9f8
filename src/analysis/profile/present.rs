//! A profile as a table and as JSON.

use serde_json::{Value as Json, json};

use super::Profile;
use super::costs::Cost;
use crate::analysis::table::{Cell, Column, Table};
use crate::check::{Reason, SiteId};
use crate::support::{grouped, shortened};

/// How many sites the table lists. The JSON lists all.
const MAX_ROWS: usize = 40;
/// How many characters are shown of a cast.
const MAX_CAST_LENGTH: usize = 22;
/// How many characters are shown of the source at a site.
const MAX_EXCERPT_LENGTH: usize = 14;

impl Profile {
    /// A heading, a line for each of the costliest sites, and a summary.
    pub fn lines(&self) -> Vec<String> {
        self.table().lines()
    }

    /// The object that `profile --json` prints: that of `run --json`, with the costs added.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn json(&self) -> Json {
        let mut sites = Vec::new();
        for (site, cast, cost) in &self.sites {
            let span = self.program.symbols.sites[*site].span;
            let position = self.program.position(span);
            sites.push(position.json_with(json!({
                "cast": cast,
                "applied": cost.applied,
                "merged": cost.merged,
                "split": cost.split,
                "steps": cost.steps,
            })));
        }
        let mut object = self.report.json();
        object["cast_steps"] = json!(self.cast_steps);
        object["sites"] = Json::Array(sites);
        object
    }

    fn table(&self) -> Table {
        let mut table = Table::new(&[
            Column::Left("place"),
            Column::Left("cast"),
            Column::Left("at"),
            Column::Right("applied"),
            Column::Right("merged"),
            Column::Right("split"),
            Column::Right("steps"),
        ]);
        for (site, cast, cost) in self.sites.iter().take(MAX_ROWS) {
            table.rows.push(self.row(*site, cast, cost));
        }
        table.omitted_rows = self.sites.len() - table.rows.len();
        table.remarks.push(self.summary());
        table
    }

    fn row(&self, site: SiteId, cast_text: &str, cost: &Cost) -> Vec<Cell> {
        let node = &self.program.symbols.sites[site];
        let excerpt = if node.reason == Reason::Annotation {
            "its own type".to_owned()
        } else {
            self.program.source.excerpt(node.span, MAX_EXCERPT_LENGTH)
        };
        vec![
            Cell::text(self.program.position(node.span)),
            Cell::Text(shortened(cast_text, MAX_CAST_LENGTH)),
            Cell::Text(excerpt),
            Cell::Count(cost.applied),
            Cell::Count(cost.merged),
            Cell::Count(cost.split),
            Cell::Count(cost.steps),
        ]
    }

    fn summary(&self) -> String {
        let steps = self.report.stats.steps;
        let percentage = 100.0 * self.cast_steps as f64 / steps.max(1) as f64;
        format!(
            "Casts took {} of {} steps ({percentage:.1}%). Outcome: {}.",
            grouped(self.cast_steps),
            grouped(steps),
            self.report.outcome.name()
        )
    }
}

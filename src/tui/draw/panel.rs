//! The open panel. Its selection is of an item, but it scrolls by lines, of which a wrapped item
//! has several.

use ratatui::layout::Rect;

use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::layout::PaneId;
use crate::tui::panel::{Overflow, Panel, PanelLine};
use crate::tui::text::Text;

/// How far the later lines of a wrapped item are indented.
const HANGING_INDENT: usize = 4;

/// Breaks the items into lines. This comes before the layout, which needs their number.
pub fn lay_out(panel: &mut Panel, canvas: &Canvas) {
    // One column is for the arrow at the selected item.
    let width = usize::from(canvas.area().width).saturating_sub(1);

    panel.lines.clear();
    for (index, item) in panel.items.iter().enumerate() {
        let texts = if panel.overflow == Overflow::Wrap {
            canvas.wrap(&item.text, width, HANGING_INDENT)
        } else {
            vec![item.text.clone()]
        };
        for text in texts {
            panel.lines.push(PanelLine { item: index, text });
        }
    }
}

pub fn draw(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let Some(Panel { lines, .. }) = &app.panel else {
        return;
    };
    let viewport = app.viewports.entry(PaneId::Panel).or_default();

    // While the viewport scrolls, its selection is the first line of the selected item.
    let selected_item = viewport.selected;
    let first_line = lines.iter().position(|line| line.item >= selected_item);
    viewport.selected = first_line.unwrap_or(0);
    let visible = viewport.fit(lines.len(), area.height.into());
    viewport.selected = selected_item;

    for (row, line) in lines[visible].iter().enumerate() {
        let is_selected = app.focus == PaneId::Panel && line.item == selected_item;
        let text = Text::with_casts(&line.text).into_list_item(is_selected);
        canvas.put(area, row, &text);
    }
}

//! Puts the title, legends and caption around a plot.

use super::axes::SLACK;
use crate::guide::Block;
use crate::output;
use crate::scene::{Anchor, Content, Dim, LineAnchor, Node, Paint, Property, Rect, Side, Sides};
use crate::spec::PlotSpec;
use crate::text::{self, Font};

/// Sizes and gaps, in ems of the tick labels.
const TITLE: f64 = 1.7;
const SUBTITLE: f64 = 1.2;
const CAPTION: f64 = 1.0;
const GAP: f64 = 1.0;
const LINE_HEIGHT: f64 = 1.3;
const MUTED: f64 = 0.72;

pub(super) struct Page<'s> {
    spec: &'s PlotSpec,
    size: [f64; 2],
    font_size: f64,
    /// Where text and legends start, in line with the frame unless the margin is wide.
    indent: f64,
}

impl<'s> Page<'s> {
    pub fn new(spec: &'s PlotSpec, size: [f64; 2], margins: Sides, font_size: f64) -> Self {
        let indent = if margins[Side::Left] > size[0] / 5.0 { 0.0 } else { margins[Side::Left] };
        Self { spec, size, font_size, indent: indent.max(GAP * font_size).round() }
    }

    /// The width that text and legends may take.
    pub fn room(&self) -> f64 {
        (self.size[0] - self.indent - GAP * self.font_size).max(8.0 * self.font_size)
    }

    /// The whole figure. That is the plot itself, unless there is something around it or sticking out of it.
    pub fn compose(&self, contents: Vec<Node>, legends: Vec<Block>) -> Node {
        let spec = self.spec;
        let gap = (GAP * self.font_size).round();
        let mut plot = Node::new(Content::Viewport { area: Rect::sized(self.size), children: contents });
        plot = plot.with([Property::Class("plot".into())]).with(self.base_style());
        let extent = enclosing(Rect::sized(self.size), &plot);
        let title = spec.title.get().map(|title| self.paragraph(title, TITLE, true));
        let subtitle = spec.subtitle.get().map(|subtitle| self.paragraph(subtitle, SUBTITLE, false));
        let caption = spec.caption.get().map(|caption| self.paragraph(caption, CAPTION, false));
        let background = spec.style.or_default().background.value().filter(|&paint| paint != Paint::None);
        let headings: Vec<Block> = title.into_iter().chain(subtitle).collect();
        if headings.is_empty()
            && legends.is_empty()
            && caption.is_none()
            && background.is_none()
            && extent.size() == self.size
        {
            return plot.with(self.description());
        }

        let mut stack = Stack { children: Vec::new(), bottom: 0.0, right: extent.edge(Side::Right) };
        for (index, heading) in headings.into_iter().enumerate() {
            stack.add(heading, self.indent, if index == 0 { gap } else { 0.0 });
        }
        for row in self.in_rows(legends) {
            stack.add(row, self.indent, gap);
        }
        let top = stack.bottom - extent.y + if stack.bottom > 0.0 { (gap / 2.0).round() } else { 0.0 };
        // Marks that stray outside the plot must not run over the title.
        stack.children.push(Node::group([plot]).clipped(extent).moved([0.0, top]));
        stack.bottom = top + extent.edge(Side::Bottom);
        if let Some(caption) = caption {
            stack.add(caption, self.indent, gap);
        }
        if stack.children.len() > 1 {
            stack.bottom += (gap / 2.0).round();
        }
        let page = Rect::between([extent.x, 0.0], [stack.right, stack.bottom]);
        let body = Node::group(stack.children).with(self.base_style());
        let area = enclosing(page, &body);
        let Content::Group(mut children) = body.content else { return body };
        children.splice(
            0..0,
            background.map(|paint| {
                Node::rect(Rect::sized(area.size())).with([Property::Fill(paint)]).moved([area.x, area.y])
            }),
        );
        Node::new(Content::Viewport { area, children }).with(body.style).with(self.description())
    }

    fn base_style(&self) -> Vec<Property> {
        let style = self.spec.style.or_default();
        let family = style.font_family.get().map_or(text::FAMILY, String::as_str);
        let mut base = vec![
            Property::Fill(Paint::Current),
            Property::FontFamily(family.into()),
            Property::FontSize(self.font_size),
            Property::TextAnchor(Anchor::Middle),
        ];
        base.extend(self.spec.ink().map(Property::Color));
        base
    }

    fn description(&self) -> impl Iterator<Item = Property> {
        let name = self.spec.aria_label.or(&self.spec.title).get().cloned();
        let role = name.is_some().then_some(Property::Role("figure"));
        role.into_iter()
            .chain(name.map(Property::AriaLabel))
            .chain(self.spec.aria_description.get().cloned().map(Property::AriaDescription))
    }

    fn paragraph(&self, words: &str, ems: f64, bold: bool) -> Block {
        let font = Font { bold, ..Font::sized(ems * self.font_size) };
        let lines = text::wrap_to(words.trim(), self.room(), font);
        let size = [0.0, (lines.len() as f64 * LINE_HEIGHT * font.size).round()];
        let emphasis = if bold { Property::FontWeight(700) } else { Property::FillOpacity(MUTED) };
        Block {
            node: Node::text(lines, LineAnchor::Top, LINE_HEIGHT, [0.0; 2])
                .with([Property::FontSize(font.size), emphasis]),
            size,
        }
    }

    /// Sets legends side by side for as long as they fit.
    fn in_rows(&self, legends: Vec<Block>) -> Vec<Block> {
        let mut rows: Vec<Block> = Vec::new();
        for legend in legends {
            let start = |row: &Block| (row.size[0] + 3.0 * GAP * self.font_size).round();
            match rows.pop_if(|row| start(row) + legend.size[0] <= self.room()) {
                Some(row) => {
                    let (x, height) = (start(&row), row.size[1].max(legend.size[1]));
                    rows.push(Block {
                        node: Node::group([row.node, legend.node.moved([x, 0.0])]),
                        size: [x + legend.size[0], height],
                    });
                }
                None => rows.push(legend),
            }
        }
        rows
    }
}

/// Blocks under one another.
struct Stack {
    children: Vec<Node>,
    bottom: f64,
    right: f64,
}

impl Stack {
    fn add(&mut self, block: Block, indent: f64, gap: f64) {
        self.children.push(block.node.with([Property::TextAnchor(Anchor::Start)]).moved([indent, self.bottom + gap]));
        self.bottom += gap + block.size[1].ceil();
        self.right = self.right.max((indent + block.size[0]).ceil());
    }
}

/// Grows an area by whole pixels until no text of the node is cut off.
fn enclosing(area: Rect, node: &Node) -> Rect {
    let Some(reach) = output::text_bounds(node).map(|bounds| bounds.overhang(area)) else { return area };
    let growth = Sides::from_fn(|side| if reach[side] > SLACK { (reach[side] + 2.0).ceil().min(1e5) } else { 0.0 });
    let [width, height] = Dim::BOTH.map(|dim| area.size()[dim] + growth.total(dim));
    Rect { x: area.x - growth[Side::Left], y: area.y - growth[Side::Top], width, height }
}

//! Sets the plots of a document beside and under one another.

use super::Drawn;
use super::page::{Page, Piece};
use crate::diagnostic::Result;
use crate::guide;
use crate::limits::Limits;
use crate::scene::{Content, Dim, Node, Paint, Property, Rect, Side};
use crate::spec::{Component, Concat, Document};

pub(super) struct Composer<'s> {
    document: &'s Document,
    plots: Vec<Drawn>,
    limits: &'s Limits,
}

/// What lies around a component.
#[derive(Clone, Copy)]
struct Surroundings {
    background: Option<Paint>,
}

impl<'s> Composer<'s> {
    pub fn new(document: &'s Document, plots: Vec<Drawn>, limits: &'s Limits) -> Self {
        Self { document, plots, limits }
    }

    pub fn figure(mut self) -> Result<Node> {
        self.piece(&self.document.root, None).map(Piece::into_figure)
    }

    fn piece(&mut self, component: &Component, around: Option<Surroundings>) -> Result<Piece> {
        match component {
            Component::Plot(index) => self.plot(*index, around),
            Component::Concat(concat) => self.concat(concat, around),
            Component::Space(dim, length) => Ok(Piece::new(Node::group([]), Rect::sized(dim.point(*length, 0.0)))),
        }
    }

    fn plot(&mut self, index: usize, around: Option<Surroundings>) -> Result<Piece> {
        let (spec, drawn) = (&self.document.plots[index], &mut self.plots[index]);
        let (style, area) = (spec.style.or_default(), Rect::sized(drawn.size));
        let page = Page::new(&spec.headings, style, area.width, drawn.margins[Side::Left]);
        let legends = guide::legends(spec, &drawn.palette, style.font_size(), page.room(), self.limits)?;
        let plot = Node::new(Content::Viewport { area, children: std::mem::take(&mut drawn.contents) });
        let plot = plot.with([Property::Class("plot".into())]).with(page.base_style());
        let extent = super::page::enclosing(area, &plot);
        if around.is_none() && extent == area && legends.is_empty() && page.is_blank() {
            return Ok(Piece::new(plot.with(page.description()), area));
        }
        // Marks that stray outside the plot must not run over the title.
        let body = Piece::new(Node::group([plot]).clipped(extent), extent);
        Ok(page.compose(body, legends, around.and_then(|around| around.background)))
    }

    fn concat(&mut self, concat: &Concat, around: Option<Surroundings>) -> Result<Piece> {
        let style = concat.options.style.or_default();
        let inside = Some(Surroundings { background: style.background.value() });
        let pieces = concat.parts.iter().map(|part| self.piece(part, inside)).collect::<Result<_>>()?;
        let body = in_line(concat.dim, pieces);
        let page = Page::new(&concat.options.headings, style, body.area.edge(Side::Right), 0.0);
        Ok(page.compose(body, Vec::new(), around.and_then(|around| around.background)))
    }
}

/// Pieces one after another with no gap, and with their anchors in line.
fn in_line(dim: Dim, pieces: Vec<Piece>) -> Piece {
    let (mut nodes, mut along, mut across) = (Vec::new(), None, [0.0_f64; 2]);
    for Piece { node, area, anchor } in pieces {
        let [start, end] = area.span(dim);
        let [first, last] = along.unwrap_or([start - anchor[dim]; 2]);
        let [low, high] = area.span(dim.other()).map(|edge| edge - anchor[dim.other()]);
        nodes.push(node.moved(dim.point(last - start, -anchor[dim.other()])));
        (along, across) = (Some([first, last + (end - start).ceil()]), [across[0].min(low), across[1].max(high)]);
    }
    let along = along.unwrap_or_default();
    Piece::new(Node::group(nodes), Rect::between(dim.point(along[0], across[0]), dim.point(along[1], across[1])))
}

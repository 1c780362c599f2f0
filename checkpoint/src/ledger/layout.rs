//! Where the chunks lie, and which of them make the tiling.

use std::collections::BTreeMap;
use std::ops::Range;

use minham_shared::Span;

use super::chunk::Sums;
use super::{Chunk, Contents, EVERYTHING, Ledger, overlap};

/// A longest run of two or more chunks that overlaps link together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Tangle {
    end: u64,
    /// The ranges on which its results differ.
    pub differences: Vec<Span>,
}

fn span_of(start: u64, end: u64) -> Span {
    Span::new(start, end).expect("it is made of spans that overlap")
}

/// The entries that overlap `range`, in a map by start of things that do not overlap each other.
fn overlapping<T>(
    map: &BTreeMap<u64, T>,
    range: Range<u64>,
    end: fn(&T) -> u64,
) -> impl DoubleEndedIterator<Item = (Span, &T)> {
    let before = map.range(..range.start).next_back();
    let straddling = before.filter(|(_, it)| end(it) > range.start);
    let all = straddling.into_iter().chain(map.range(range));
    all.map(move |(&start, it)| (span_of(start, end(it)), it))
}

/// `range` with the first and last of some spans that overlap it.
fn widened<T>(
    range: Range<u64>,
    mut spans: impl DoubleEndedIterator<Item = (Span, T)>,
) -> Range<u64> {
    let ends = [spans.next(), spans.next_back()].into_iter().flatten();
    ends.fold(range, |range, (span, _)| {
        range.start.min(span.start())..range.end.max(span.end())
    })
}

impl Ledger {
    /// The chunk with exactly these bounds, in the tiling or not.
    pub fn chunk(&self, span: Span) -> Option<&Chunk> {
        let tile = self.tiling.get(&span.start());
        let tile = tile.filter(|chunk| chunk.end == span.end());
        tile.or_else(|| self.spares.get(&span))
    }

    /// Every chunk: those of the tiling, and then the spares.
    pub fn chunks(&self) -> impl Iterator<Item = (Span, &Chunk)> {
        self.chunks_around(EVERYTHING)
    }

    /// Every chunk within the reach of `range`.
    pub(super) fn chunks_around(&self, range: Range<u64>) -> impl Iterator<Item = (Span, &Chunk)> {
        let reach = self.reach(range);
        self.tiles(reach.clone()).chain(self.spares_from(reach))
    }

    /// The chunks of the tiling that overlap `range`, rising.
    pub fn tiles(&self, range: Range<u64>) -> impl DoubleEndedIterator<Item = (Span, &Chunk)> {
        overlapping(&self.tiling, range, |chunk| chunk.end)
    }

    pub(super) fn tangles(
        &self,
        range: Range<u64>,
    ) -> impl DoubleEndedIterator<Item = (Span, &Tangle)> {
        overlapping(&self.tangles, range, |tangle| tangle.end)
    }

    /// `range` with the whole of each tile that overlaps it.
    pub fn whole_tiles(&self, range: Range<u64>) -> Range<u64> {
        widened(range.clone(), self.tiles(range))
    }

    /// `range` with all that a change within it can affect.
    pub fn reach(&self, range: Range<u64>) -> Range<u64> {
        self.whole_tiles(widened(range.clone(), self.tangles(range)))
    }

    /// The parts of `range` that the tiling does not cover.
    pub fn gaps(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let tiles = self.tiles(range.clone()).map(|(span, _)| span);
        between(range, tiles)
    }

    /// What a check of a tile still has to compute, if earlier ones have left pieces within it.
    pub fn unchecked_parts(&self, tile: Span) -> Vec<Range<u64>> {
        let mut reached = tile.start();
        let pieces = self.spares_from(tile.range()).map(|(span, _)| span);
        let pieces = pieces.filter(|piece| {
            let fits = reached <= piece.start() && piece.end() <= tile.end();
            reached = if fits { piece.end() } else { reached };
            fits
        });
        let mut parts = between(tile.range(), pieces);
        if parts.is_empty() {
            parts.push(tile.range());
        }
        parts
    }

    /// The spares that start in `range`, rising.
    fn spares_from(&self, range: Range<u64>) -> impl Iterator<Item = (Span, &Chunk)> {
        let least = Span::single(range.start | 1).into_iter();
        let onwards = least.flat_map(|least| self.spares.range(least..));
        let within = onwards.take_while(move |(span, _)| span.start() < range.end);
        within.map(|(&span, chunk)| (span, chunk))
    }

    /// Takes out the chunks within the reach of `range`, has `edit` change them or what their
    /// standing depends on, and lays them out again.
    pub(super) fn rework(
        &mut self,
        range: Range<u64>,
        edit: impl FnOnce(&mut Contents, &mut BTreeMap<Span, Chunk>),
    ) {
        let mut chunks = self.take(range);
        edit(&mut self.contents, &mut chunks);
        self.lay_out(chunks);
    }

    /// [`Self::rework`] for many rising spans, each with a detail, and once for each tangle.
    pub(super) fn rework_each<T>(
        &mut self,
        mut edits: &[(Span, T)],
        mut edit: impl FnMut(&mut Contents, &mut BTreeMap<Span, Chunk>, Span, &T),
    ) {
        while let Some((first, _)) = edits.first() {
            let reach = self.reach(first.range());
            let within = edits
                .iter()
                .take_while(|it| it.0.end() <= reach.end)
                .count();
            let (together, rest) = edits.split_at(within);
            self.rework(reach, |contents, chunks| {
                (together.iter()).for_each(|it| edit(contents, chunks, it.0, &it.1));
            });
            edits = rest;
        }
    }

    pub(super) fn take(&mut self, range: Range<u64>) -> BTreeMap<Span, Chunk> {
        let reach = self.reach(range);
        let spares: Vec<_> = self.spares_from(reach.clone()).map(|it| it.0).collect();
        let spares = spares.iter().filter_map(|it| self.spares.remove_entry(it));
        let mut chunks: BTreeMap<_, _> = spares.collect();
        self.tangles
            .extract_if(reach.clone(), |_, _| true)
            .for_each(drop);
        let Contents {
            roster,
            doubts,
            terms,
            ..
        } = &self.contents;
        for (start, chunk) in self.tiling.extract_if(reach, |_, _| true) {
            let span = span_of(start, chunk.end);
            let standing = chunk.standing(roster, doubts.on(span.range()), terms.independent);
            self.totals.remove(span, standing);
            self.changed_levels.insert(span.level());
            chunks.insert(span, chunk);
        }
        chunks
    }

    /// Adds chunks that overlap none of the ledger's.
    pub(super) fn lay_out(&mut self, chunks: BTreeMap<Span, Chunk>) {
        let chunks = chunks.into_iter();
        let mut chunks = chunks.filter(|it| !it.1.votes().is_empty()).peekable();
        while let Some((span, mut chunk)) = chunks.next() {
            let (mut linked, mut end) = (Vec::new(), span.end());
            while let Some(next) = chunks.next_if(|(next, _)| next.start() < end) {
                end = end.max(next.0.end());
                linked.push(next);
            }
            if linked.is_empty() {
                chunk.sums = Sums::Uncompared;
                self.add_tile(span, chunk);
            } else {
                linked.insert(0, (span, chunk));
                self.add_tangle(span.start(), end, linked);
            }
        }
    }

    fn add_tangle(&mut self, start: u64, end: u64, mut chunks: Vec<(Span, Chunk)>) {
        let differences = overlap::compare(self.terms().kind, self.roster(), &mut chunks);
        let standing = |span, chunk: &Chunk| self.standing(span, chunk);
        let chosen = overlap::choose_tiling(&chunks, self.roster(), standing);
        self.tangles.insert(start, Tangle { end, differences });
        for ((span, chunk), is_tile) in chunks.into_iter().zip(chosen) {
            if is_tile {
                self.add_tile(span, chunk);
            } else {
                self.spares.insert(span, chunk);
            }
        }
    }

    fn add_tile(&mut self, span: Span, chunk: Chunk) {
        self.totals.add(span, self.standing(span, &chunk));
        self.changed_levels.insert(span.level());
        self.tiling.insert(span.start(), chunk);
    }
}

/// What some rising spans without overlap leave of `range`.
pub fn between(range: Range<u64>, spans: impl Iterator<Item = Span>) -> Vec<Range<u64>> {
    let (mut gaps, mut next) = (Vec::new(), range.start);
    for span in spans {
        gaps.extend((next < span.start()).then_some(next..span.start()));
        next = span.end();
    }
    gaps.extend((next < range.end).then_some(next..range.end));
    gaps
}

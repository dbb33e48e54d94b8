//! The state stack of the LR driver, with its limit on nesting depth.

use crate::cold_option::ColdOption;
use crate::lexer::Origin;
use crate::lr::{LookaheadCorrection, StateStack};
use crate::tables::LrTables;
use alloc::{boxed::Box, vec::Vec};

/// A shifted token or a reduced rule. Generated code keeps the semantic values on separate stacks.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub(crate) start: u32,
    /// The index of an external token, the number of values of a rule, or a checkpoint in the tree.
    pub(crate) data: u32,
    pub(crate) end: u32,
    pub(crate) state: u16,
    pub(crate) origin: Origin,
}

impl Frame {
    /// Returns the number of values of a rule, such as the items of a list.
    #[inline(always)]
    pub fn value_count(self) -> usize {
        self.data as usize
    }

    /// Returns false for a rule that has failed, and for a token that recovery guessed.
    #[inline(always)]
    pub fn is_valid(self) -> bool {
        self.origin != Origin::Guessed
    }

    /// Takes the payload of an external token. Returns `None` if recovery inserted the token.
    pub fn take_payload<T>(self, payloads: &mut [Option<T>]) -> Option<T> {
        if self.origin == Origin::Input { payloads[self.data as usize].take() } else { None }
    }
}

/// A ring buffer of frames, as a structure of arrays: one index addresses all fields, and the compiler
/// omits the copy of a field that is never read.
#[repr(C, align(16))]
struct RingBuffer<const SIZE: usize> {
    starts: [u32; SIZE],
    data: [u32; SIZE],
    ends: [u32; SIZE],
    states: [u16; SIZE],
    origins: [Origin; SIZE],
}

impl<const SIZE: usize> RingBuffer<SIZE> {
    #[inline(always)]
    fn new() -> Self {
        Self {
            starts: [0; SIZE],
            data: [0; SIZE],
            ends: [0; SIZE],
            states: [0; SIZE],
            origins: [Origin::Input; SIZE],
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn get(&self, index: usize) -> Frame {
        let slot = index % SIZE;
        Frame {
            start: self.starts[slot],
            data: self.data[slot],
            end: self.ends[slot],
            state: self.states[slot],
            origin: self.origins[slot],
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set(&mut self, index: usize, frame: Frame) {
        let slot = index % SIZE;
        self.starts[slot] = frame.start;
        self.data[slot] = frame.data;
        self.ends[slot] = frame.end;
        self.states[slot] = frame.state;
        self.origins[slot] = frame.origin;
    }
}

/// A stack whose top `INLINE` frames are in an inline ring buffer, so that a shallow parse allocates nothing.
// With the fields in this order, the compiler zeroes the buffer in place and does not copy it.
#[repr(C)]
pub(super) struct ParseStack<const INLINE: usize> {
    inline: RingBuffer<INLINE>,
    height: usize,
    /// A stack of up to this many frames fits in `inline`, and cannot exceed `max_depth`.
    max_shallow_height: usize,
    max_depth: usize,
    heap: ColdOption<Box<HeapStack>>,
}

#[derive(Default)]
struct HeapStack {
    /// All frames, each with its nesting depth. Only up to date above `max_shallow_height`.
    frames: Vec<(Frame, usize)>,
    lookahead_correction: LookaheadCorrection,
}

impl<const INLINE: usize> ParseStack<INLINE> {
    /// Creates a stack with one frame, which `begin` must initialize.
    #[inline(always)]
    pub fn new(max_depth: usize) -> Self {
        Self {
            inline: RingBuffer::new(),
            height: 1,
            max_shallow_height: max_depth.clamp(1, INLINE - 1),
            max_depth,
            heap: ColdOption::default(),
        }
    }

    /// Initializes the bottom frame. This is separate from `new`, so that the buffer is built in place.
    #[inline(always)]
    pub fn begin(&mut self, entry_state: u16, offset: usize) {
        self.inline.states[0] = entry_state;
        self.inline.ends[0] = offset as u32;
    }

    /// Returns the number of frames.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    /// Returns the frame at `index`, counted from the bottom.
    #[inline]
    pub fn get(&self, index: usize) -> Frame {
        match &*self.heap {
            Some(heap) if index + INLINE < self.height => heap.frames[index].0,
            _ => self.inline.get(index),
        }
    }

    /// Returns the frame that is `distance` positions below the top one.
    #[inline(always)]
    pub fn peek(&self, distance: usize) -> Frame {
        let index = self.height.wrapping_sub(1 + distance);
        if distance < INLINE { self.inline.get(index) } else { self.get(index) }
    }

    /// Returns the stale content of the slot that the next push overwrites.
    #[inline(always)]
    pub fn next_slot(&self) -> Frame {
        self.inline.get(self.height)
    }

    /// Replaces the top `count` frames by `frame`. Returns false if that exceeds `max_depth`.
    #[inline(always)]
    pub fn replace_top(&mut self, count: usize, frame: Frame, tables: &LrTables<'_>) -> bool {
        let old_height = self.height;
        let index = old_height - count;
        self.inline.set(index, frame);
        self.height = index + 1;
        let is_shallow = if count == 0 {
            old_height < self.max_shallow_height
        } else {
            old_height <= self.max_shallow_height
        };
        is_shallow || self.update_heap(old_height, tables)
    }

    /// The fast path of `replace_top` for a tree: keeps the lowest of the top `count` frames, and sets only
    /// its state and, if given, its `end`. If `count` is 0, it pushes a frame with `data`.
    ///
    /// `next_state` maps the state below to the new one. Returns the new top frame's state and data, or
    /// `None` without a change if the stack is not shallow.
    #[inline(always)]
    pub fn try_replace_in_place(
        &mut self,
        count: usize,
        data: u32,
        end: Option<u32>,
        next_state: impl Fn(u16) -> u16,
    ) -> Option<(u16, usize)> {
        if self.height >= self.max_shallow_height {
            return None;
        }
        self.inline.data[self.height % INLINE] = data;
        let index = self.height - count;
        let slot = index % INLINE;
        let state = next_state(self.inline.states[index.wrapping_sub(1) % INLINE]);
        self.height = index + 1;
        self.inline.states[slot] = state;
        if let Some(end) = end {
            self.inline.ends[slot] = end;
        }
        Some((state, self.inline.data[slot] as usize))
    }

    /// Copies the new frames to the heap after a change from `old_height`, and refills the ring buffer with
    /// those that are again among the top `INLINE`. Returns false if the stack exceeds `max_depth`.
    #[cold]
    #[inline(never)]
    fn update_heap(&mut self, old_height: usize, tables: &LrTables<'_>) -> bool {
        let frames = &mut self.heap.get_or_insert_default().frames;
        let top = self.height - 1;
        frames.truncate(if old_height <= self.max_shallow_height { 0 } else { top });
        for index in frames.len()..=top {
            let frame = self.inline.get(index);
            let depth = tables
                .nesting_depth(frame.state, |distance| Some(frames.get(index.checked_sub(distance)?)?.1));
            frames.push((frame, depth));
        }
        let evicted = frames[..old_height.saturating_sub(INLINE).min(top)].iter().enumerate();
        for (index, &(frame, _)) in evicted.skip(self.height.saturating_sub(INLINE)) {
            self.inline.set(index, frame);
        }
        frames[top].1 <= self.max_depth
    }

    /// Returns whether the stack accepts `token`, by lookahead correction. Returns `None` at a conflict cell.
    pub fn accepts_token(&mut self, token: u16, tables: &LrTables<'_>) -> Option<bool> {
        let mut correction = self
            .heap
            .as_mut()
            .map(|heap| core::mem::take(&mut heap.lookahead_correction))
            .unwrap_or_default();
        let result =
            correction.accepts_token(tables, self, (self.peek(0).state, self.height.wrapping_sub(2)), token);
        if let Some(heap) = &mut *self.heap {
            heap.lookahead_correction = correction;
        }
        result
    }
}

impl<const INLINE: usize> StateStack for ParseStack<INLINE> {
    #[inline]
    fn state(&self, frame: usize) -> u16 {
        self.get(frame).state
    }

    #[inline]
    fn frame_below(&self, frame: usize, count: usize) -> usize {
        frame.wrapping_sub(count)
    }

    /// Returns the frame's end offset. Once a later token is shifted, no other frame with this index has it.
    fn generation(&self, frame: usize) -> Option<u32> {
        let end = self.get(frame).end;
        (end < self.peek(0).end).then_some(end)
    }
}

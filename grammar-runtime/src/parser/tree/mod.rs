//! Builds the lossless tree: from the events of a generated parser, or with the LR tables alone.

mod builder;
mod from_tables;
mod inlined_nodes;
mod leaves;

pub use builder::TreeBuilder;

use super::lr::Driver;
use super::{GeneratedLexer, ParserState, Phase, TreeSink};
use crate::recovery::ParseInput;
use crate::{ErrorKind, Tree};
use alloc::vec::Vec;

/// Building a tree allocates anyway, so its parser can afford more inline frames than one for a short input.
const INLINE_FRAMES: usize = 256;

impl<L: GeneratedLexer> ParserState<'_, L, TreeBuilder> {
    /// Initializes the builder, and reads the first token.
    pub fn begin_tree(&mut self) {
        self.initialize_builder();
        self.begin();
    }

    fn initialize_builder(&mut self) {
        let input = &self.cursor.input;
        self.sink = TreeBuilder::new(if input.is_too_large() { "" } else { input.text }, L::SPACE);
    }

    /// Returns the index at which the next node begins, for `finish_node`.
    #[inline]
    pub fn checkpoint(&self) -> usize {
        self.sink.checkpoint()
    }

    /// Adds a node for `rule` that contains everything since `checkpoint`.
    #[inline]
    pub fn finish_node(&mut self, rule: u16, checkpoint: usize) {
        self.sink.finish_node(rule, checkpoint);
    }

    /// Adds a node for the inlined `rule`, which contains the last `descendant_count` such nodes. `checkpoints`
    /// are those of its start, of its end, and of the end of the production.
    pub fn finish_inlined_node(&mut self, rule: u16, descendant_count: u16, checkpoints: [usize; 3]) {
        self.sink.finish_inlined_node(rule, descendant_count, checkpoints);
    }

    /// Returns the tree. If the parser has stopped at an error, this parses the input again with recovery.
    pub fn into_tree(mut self) -> Tree {
        if L::USES_LL_PANIC_MODE && !self.cursor.input.is_too_large() {
            let errors = core::mem::take(&mut self.cursor.recovery_state().errors);
            return self.sink.finish(&self.cursor.input, errors, false);
        }
        if self.cursor.phase() == Phase::Clean {
            return self.sink.finish(&self.cursor.input, Vec::new(), true);
        }
        drop(self.sink);
        let depth_error =
            self.cursor.recovery_state().errors.pop().filter(|error| error.kind == ErrorKind::TooDeep);
        if L::USES_PANIC_MODE {
            self.cursor.input.build_tree_in_panic_mode(depth_error)
        } else {
            self.cursor.input.build_repaired_tree(depth_error)
        }
    }
}

impl ParseInput<'_> {
    /// Returns the same as `build_tree`, by an LR driver that is specialized for the lexer and tables of `L`.
    pub fn build_tree_with<L: GeneratedLexer>(&self) -> Tree {
        if self.external_tokens.is_some() {
            return if L::USES_PANIC_MODE { self.build_tree_in_panic_mode(None) } else { self.build_tree() };
        }
        let tables = &L::DEFINITION.lr;
        let mut driver = Driver::<L, TreeBuilder, INLINE_FRAMES>::new(self.clone());
        driver.parser.initialize_builder();
        let mut state = driver.begin();
        while let Some(production) = driver.next_reduction(state) {
            let next_checkpoint = driver.parser.checkpoint() as u32;
            if !tables.inlined_nodes.is_empty() {
                let (builder, checkpoints) = driver.sink_and_checkpoints();
                builder.finish_inlined_nodes(tables, production, checkpoints);
            }
            let (rule, length) = tables.production(production);
            let checkpoint;
            (state, checkpoint) = driver.reduce_for_tree((rule, length), next_checkpoint);
            driver.parser.sink.finish_named_node(L::DEFINITION, rule, checkpoint);
        }
        driver.parser.into_tree()
    }
}

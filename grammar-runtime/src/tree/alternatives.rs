//! Recovers the alternative of a node, and the children that each binding covers.
//!
//! No parser records these. On request, the node's children are matched against its rule by bounded
//! backtracking, as in a regex engine, with the choices in the grammar's order of preference. That finds
//! the parser's own derivation: any other would be a second tree, which the grammar excludes or ranks lower.

use super::{ElementClass, Node, Tree};
use alloc::{vec, vec::Vec};

/// An instruction of the program that matches the children of one rule's nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Instruction {
    /// Consumes a child that is this token.
    Token(u16),
    /// Consumes a child that is this rule.
    Rule(u16),
    /// Tries the next instruction first, and then the one at this index.
    Split(u32),
    /// Continues at this index.
    Jump(u32),
    /// Starts a binding with this name, which covers the instructions up to this index.
    Field(&'static str, u32),
    /// Ends an alternative. The name of its variant may be empty.
    End(&'static str),
}

/// Attaches the program of each rule to `tree`. A rule without bindings or variants has an empty program.
pub fn with_match_programs(tree: Tree, programs: &'static [&'static [Instruction]]) -> Tree {
    Tree { programs, ..tree }
}

/// Returns the index of the instruction that consumes each of `symbols`, followed by that of the `End`.
///
/// Panic mode can leave a node incomplete. Then the result is for the longest matching prefix of `symbols`,
/// or `None` if that prefix does not determine the alternative.
fn run_program(program: &[Instruction], symbols: &[Instruction]) -> Option<Vec<usize>> {
    // A bit set of pairs of a program counter and a number of consumed symbols.
    let mut visited = vec![0_u64; (program.len() * (symbols.len() + 1)).div_ceil(64)];
    let locate_bit = |pc: usize, consumed: usize| {
        let bit = consumed * program.len() + pc;
        (bit / 64, 1_u64 << (bit % 64))
    };
    let mut path = vec![0; symbols.len() + 1];
    let mut stack = vec![(0, 0)];
    let mut longest_path = Vec::new();
    // The length of a common prefix of `longest_path` and `path`.
    let mut common_len = 0;
    while let Some((pc, consumed)) = stack.pop() {
        let (word, mask) = locate_bit(pc, consumed);
        if visited[word] & mask != 0 {
            continue;
        }
        visited[word] |= mask;
        path[consumed] = pc;
        common_len = common_len.min(consumed);
        if consumed > longest_path.len() {
            longest_path.truncate(common_len);
            longest_path.extend(&path[common_len..consumed]);
            common_len = consumed;
        }
        match program[pc] {
            Instruction::Split(target) => stack.extend([(target as usize, consumed), (pc + 1, consumed)]),
            Instruction::Jump(target) => stack.push((target as usize, consumed)),
            Instruction::Field(..) => stack.push((pc + 1, consumed)),
            Instruction::End(_) if consumed == symbols.len() => return Some(path),
            expected if symbols.get(consumed) == Some(&expected) => stack.push((pc + 1, consumed + 1)),
            _ => {}
        }
    }
    let is_reached = |&pc: &usize| {
        let (word, mask) = locate_bit(pc, longest_path.len());
        visited[word] & mask != 0
    };
    let first = (0..program.len()).find(is_reached)?;
    let end = (first..program.len()).find(|&pc| matches!(program[pc], Instruction::End(_)))?;
    if (end + 1..program.len()).any(|pc| is_reached(&pc)) {
        return None;
    }
    longest_path.push(end);
    Some(longest_path)
}

impl<'tree> Node<'tree> {
    /// Returns the `=> Name` of the node's alternative, as written or as `#[ast]` infers it.
    #[must_use]
    pub fn variant(self) -> Option<&'static str> {
        let program = self.program()?;
        let find_end = || {
            self.match_children(program).and_then(|(_, path)| path.last().copied()).unwrap_or(program.len())
        };
        let has_children = self.subtree_start() < self.index;
        let end = if has_children { self.tree.parents.memoize(self.index, &find_end) } else { find_end() };
        match program.get(end) {
            Some(Instruction::End(name)) if !name.is_empty() => Some(name),
            _ => None,
        }
    }

    /// Returns the children that the binding `name:` of the node's alternative covers, including a list's
    /// separators and excluding skipped text. It takes time linear in the number of all children.
    pub fn field(
        self,
        name: &str,
    ) -> impl DoubleEndedIterator<Item = Node<'tree>> + ExactSizeIterator + Clone + use<'tree> {
        let program = self.program().unwrap_or_default();
        let covered_range = |(pc, instruction): (usize, &Instruction)| match *instruction {
            Instruction::Field(field, end) if field == name => Some(pc..end as usize),
            _ => None,
        };
        let ranges: Vec<_> = program.iter().enumerate().filter_map(covered_range).collect();
        let (mut children, path) =
            ranges.first().and_then(|_| self.match_children(program)).unwrap_or_default();
        let mut path = path.iter();
        children.retain(|_| path.next().is_some_and(|pc| ranges.iter().any(|range| range.contains(pc))));
        children.into_iter()
    }

    /// Returns the program of the node's rule, unless it is empty or the node is no rule.
    fn program(self) -> Option<&'static [Instruction]> {
        let Instruction::Rule(rule) = self.symbol()? else { return None };
        self.tree.programs.get(usize::from(rule)).copied().filter(|program| !program.is_empty())
    }

    /// Returns the instruction that consumes this node, or `None` for trivia and errors.
    fn symbol(self) -> Option<Instruction> {
        let element = self.element();
        match element.class {
            _ if self.is_space => None,
            ElementClass::Rule | ElementClass::Text => Some(Instruction::Rule(element.id)),
            ElementClass::Token | ElementClass::Missing => Some(Instruction::Token(element.id)),
            ElementClass::Skip | ElementClass::Gap | ElementClass::Error => None,
        }
    }

    /// Returns the children that are grammar symbols, and the result of `run_program` on them.
    fn match_children(self, program: &[Instruction]) -> Option<(Vec<Self>, Vec<usize>)> {
        let (children, symbols): (_, Vec<Instruction>) =
            self.children().filter_map(|child| Some((child, child.symbol()?))).unzip();
        Some((children, run_program(program, &symbols)?))
    }
}

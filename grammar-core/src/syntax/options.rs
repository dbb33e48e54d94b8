//! The enumerations that the syntax tree shares with all later stages.

/// A parsing algorithm, as `#[parser(…)]` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Ll1,
    Descent,
    Slr,
    Lalr,
    Lr1,
    Glr,
}

impl Algorithm {
    /// All algorithms, in order of declaration.
    pub const ALL: [Self; 6] = [Self::Ll1, Self::Descent, Self::Slr, Self::Lalr, Self::Lr1, Self::Glr];
    /// The deterministic grammar classes, in the order in which `auto` tries them before `glr`.
    pub const CLASSES: [Self; 4] = [Self::Ll1, Self::Slr, Self::Lalr, Self::Lr1];

    /// Returns the argument of `#[parser(…)]` that selects this algorithm.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ll1 => "ll1",
            Self::Descent => "descent",
            Self::Slr => "slr",
            Self::Lalr => "lalr",
            Self::Lr1 => "lr1",
            Self::Glr => "glr",
        }
    }

    /// Returns true if the generated parser has a function for each rule.
    pub fn is_recursive_descent(self) -> bool {
        matches!(self, Self::Ll1 | Self::Descent)
    }
}

/// How a conflict between two operators of equal precedence is resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// Reduce.
    Left,
    /// Shift.
    Right,
    /// `nonassoc`: the input is a syntax error.
    None,
    /// Bison's `%precedence`: the conflict stays unresolved.
    Unspecified,
}

impl Associativity {
    /// Returns the keyword of the precedence line. The grammar language has none for `Unspecified`,
    /// which is written as `right`.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::None => "nonassoc",
            Self::Right | Self::Unspecified => "right",
        }
    }
}

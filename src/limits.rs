//! Every limit on input. `docs/limits.md` lists the same figures.

/// Bytes in one file.
pub const FILE_BYTES: usize = 128 << 20;
/// Brackets, signs and powers inside one another, in one expression.
pub const NESTING: usize = 500;
/// The same, after every `let` function is replaced by its body.
pub const EXPANDED_NESTING: usize = 10_000;
/// Names made by `let`, `param` and `root`.
pub const DEFINITIONS: usize = 100_000;
/// Statements of each of the kinds `claim`, `assume`, `domain` and `cite`.
pub const REPEATS: usize = 100_000;
/// Bits in a numerator or a denominator.
pub const NUMBER_BITS: u32 = 1 << 20;
/// A longer power is not multiplied out. It is at most 2 to this, which intervals can hold.
pub const EXPONENT: u32 = 1 << 29;
/// Machine words in a number that holds logarithms, once it is multiplied out.
pub const FORM_WORDS: usize = 1 << 22;
/// Logarithms and powers of irrational numbers inside one another.
pub const FORM_NESTING: usize = 32;
/// Entries of one table, and state-action pairs of a finite program.
pub const TABLE_ENTRIES: usize = 1 << 24;
/// Cells of a text file that holds a table, and variables of a `.mat` file.
pub const SHEET_CELLS: usize = 1 << 25;
pub const MAT_VARIABLES: usize = 10_000;
/// Machine words in the values of one table, or of all `let` constants.
pub const TABLE_WORDS: usize = 1 << 27;
/// The order of a Markov graph or source, the length of a window, and a feedback delay.
pub const ORDER: usize = 64;
/// Labels that ranges and products put in one set, and terms of one generator.
pub const SET_LABELS: usize = 1 << 20;
/// Integers and names in one tuple, factors of a set, and variables of a generator.
pub const TUPLE_PARTS: usize = 64;
/// Values of all integer parameters together.
pub const MEMBERS: usize = 10_000;
/// Coordinates of a belief: nodes times channel states.
pub const COORDINATES: usize = 4096;
/// Linear pieces in the maxima and minima of one expression.
pub const PIECES: usize = 1 << 20;
/// Parts into which one proof may split the values of its variables.
pub const CASES: usize = 1 << 15;
/// Boxes that branch and bound may visit for one question.
pub const BOXES: usize = 1 << 20;
/// Bits of precision after which a sign is left undecided.
pub const PRECISION: u32 = 1 << 16;
/// Stack for the verifying thread. Without optimisation, `EXPANDED_NESTING` takes up to half of the larger size.
pub const STACK_BYTES: usize = if cfg!(debug_assertions) { 256 << 20 } else { 128 << 20 };
/// Files of a manuscript inside one another.
pub const MANUSCRIPT_DEPTH: usize = 100;
/// `\certified` claims in one manuscript, and its files.
pub const MANUSCRIPT_CLAIMS: usize = 10_000;
/// Bytes in the value of one of them.
pub const FORMULA_BYTES: usize = 10_000;
/// Tokens that a manuscript's macros expand to; and those of its files that are read again.
pub const MANUSCRIPT_TOKENS: usize = 1 << 23;
/// The depth of a lower bound.
pub const DEPTH: usize = 256;
/// The time for one file, unless another is given.
pub const SECONDS: std::time::Duration = std::time::Duration::from_secs(60);
/// Nodes of a graph that `solve` searches for, and values in a sweep.
pub const SEARCHED_NODES: usize = 64;
pub const SWEEP_POINTS: u32 = 1000;

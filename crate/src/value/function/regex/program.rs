//! A pattern as instructions for the [matcher](super::matcher), by Thompson's construction.

use super::char_set::CharSet;
use super::syntax::{Anchor, Flags, Node, Result, Syntax, parse};

#[derive(Debug)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub sets: Vec<CharSet>,
    /// Without group 0, which is the whole match.
    pub group_count: usize,
    /// Every match starts with one of these. `None` if a match may be empty.
    pub first_chars: Option<CharSet>,
    /// Whether a match can start only at the start of the text.
    pub is_anchored: bool,
}

/// Each goes on to the next one, unless it says where.
#[derive(Debug, Clone, Copy)]
pub enum Instruction {
    /// Reads a character of the set with this number.
    Read(u32),
    Assert(Anchor),
    /// Notes the position in a slot. Group n starts at slot 2n and ends at the next.
    Save(u32),
    /// Tries both, and prefers the first.
    Split(u32, u32),
    Jump(u32),
    Match,
}

/// A counted repeat is compiled as copies, so a short pattern can be a long program.
const MAX_COMPILED_NODES: usize = 1 << 17;

impl Program {
    pub fn compile(pattern: &str, flags: Flags) -> Result<Self> {
        let Syntax { root, sets, group_count } = parse(pattern, flags)?;
        let mut compiler = Compiler { instructions: Vec::new(), nodes_left: MAX_COMPILED_NODES };
        compiler.group(0, &root)?;
        compiler.instructions.push(Instruction::Match);

        let instructions = compiler.instructions;
        let mut program = Self { instructions, sets, group_count, first_chars: None, is_anchored: false };
        program.is_anchored = program.first_steps(&|anchor| anchor != Anchor::TextStart).is_empty();
        program.first_chars = program.first_chars();
        Ok(program)
    }

    pub fn matches_empty_text(&self) -> bool {
        let steps = self.first_steps(&|anchor| anchor.holds("", 0));
        steps.iter().any(|step| matches!(step, Instruction::Match))
    }

    pub fn heap_bytes(&self) -> usize {
        let sets: usize = self.sets.iter().chain(&self.first_chars).map(CharSet::bytes).sum();
        sets + self.instructions.capacity() * size_of::<Instruction>()
    }

    fn first_chars(&self) -> Option<CharSet> {
        let mut is_added = vec![false; self.sets.len()];
        let mut chars = CharSet::default();
        for step in self.first_steps(&|_| true) {
            let Instruction::Read(set) = step else { return None };
            if !std::mem::replace(&mut is_added[set as usize], true) {
                chars.add(&self.sets[set as usize]);
            }
        }
        Some(chars)
    }

    /// Each `Read` and `Match` that can be reached from the start without reading.
    fn first_steps(&self, passes: &dyn Fn(Anchor) -> bool) -> Vec<Instruction> {
        let mut steps = Vec::new();
        let mut is_visited = vec![false; self.instructions.len()];
        let mut stack = vec![0];
        while let Some(at) = stack.pop() {
            if std::mem::replace(&mut is_visited[at as usize], true) {
                continue;
            }
            match self.instructions[at as usize] {
                step @ (Instruction::Read(_) | Instruction::Match) => steps.push(step),
                Instruction::Assert(anchor) => stack.extend(passes(anchor).then_some(at + 1)),
                Instruction::Save(_) => stack.push(at + 1),
                Instruction::Split(first, second) => stack.extend([first, second]),
                Instruction::Jump(to) => stack.push(to),
            }
        }
        steps
    }
}

struct Compiler {
    instructions: Vec<Instruction>,
    nodes_left: usize,
}

impl Compiler {
    fn node(&mut self, node: &Node) -> Result<()> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or("it is too large")?;
        match *node {
            Node::Set(set) => self.instructions.push(Instruction::Read(set)),
            Node::Anchor(anchor) => self.instructions.push(Instruction::Assert(anchor)),
            Node::Group(number, ref inner) => self.group(number, inner)?,
            Node::Sequence(ref parts) => parts.iter().try_for_each(|part| self.node(part))?,
            Node::Alternative(ref branches) => self.alternative(branches)?,
            Node::Repeat { ref inner, min, max, is_greedy } => self.repeat(inner, min, max, is_greedy)?,
        }
        Ok(())
    }

    fn group(&mut self, number: u32, inner: &Node) -> Result<()> {
        self.instructions.push(Instruction::Save(2 * number));
        self.node(inner)?;
        self.instructions.push(Instruction::Save(2 * number + 1));
        Ok(())
    }

    fn alternative(&mut self, branches: &[Node]) -> Result<()> {
        let (last, others) = branches.split_last().expect("an alternative has branches");
        let mut jumps = Vec::new();
        for branch in others {
            let split = self.placeholder();
            self.node(branch)?;
            jumps.push(self.placeholder());
            self.instructions[split as usize] = Instruction::Split(split + 1, self.here());
        }
        self.node(last)?;
        for jump in jumps {
            self.instructions[jump as usize] = Instruction::Jump(self.here());
        }
        Ok(())
    }

    /// `x{2,4}` is `xx(x(x)?)?`, `x{2,}` is `xx+`, and `x*` is `(x+)?`.
    fn repeat(&mut self, inner: &Node, min: u32, max: Option<u32>, is_greedy: bool) -> Result<()> {
        let split = |again, onward| match is_greedy {
            true => Instruction::Split(again, onward),
            false => Instruction::Split(onward, again),
        };
        let mut exits = Vec::new();
        let mut last_copy = self.here();
        for copy in 0..max.unwrap_or(min.max(1)) {
            if copy >= min {
                exits.push(self.placeholder());
            }
            last_copy = self.here();
            self.node(inner)?;
        }
        if max.is_none() {
            self.instructions.push(split(last_copy, self.here() + 1));
        }
        for exit in exits {
            self.instructions[exit as usize] = split(exit + 1, self.here());
        }
        Ok(())
    }

    fn here(&self) -> u32 {
        self.instructions.len() as u32
    }

    /// Leaves room for an instruction whose target is not known yet.
    fn placeholder(&mut self) -> u32 {
        self.instructions.push(Instruction::Match);
        self.here() - 1
    }
}

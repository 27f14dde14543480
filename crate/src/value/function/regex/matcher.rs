//! Pike's virtual machine: runs every possible match in step, one character at a time.
//!
//! No two threads are ever at the same instruction, so a character costs at most the program's length. All the
//! state is in the list of threads, so a search can stop between any two characters. Regex libraries cannot, and
//! a query must be able to.

use std::ops::Range;
use std::sync::Arc;

use super::program::{Instruction, Program};

#[derive(Debug)]
pub struct Matcher {
    program: Arc<Program>,
    /// How many positions each thread notes. With none, the first match found will do.
    slot_count: usize,
    position: usize,
    /// The threads at `position`, the most preferred first, and those at the next character.
    threads: Threads,
    next_threads: Threads,
    /// The slots of the best match so far.
    best: Option<Vec<usize>>,

    /// By instruction: the `generation` in which it was last visited. Each list of threads has its own.
    visited: Vec<u64>,
    generation: u64,
    /// Working space for [`Self::add_threads`].
    stack: Vec<Task>,
    slots: Vec<usize>,
}

/// Each waits at a `Read` or a `Match`.
#[derive(Debug, Default)]
struct Threads {
    instructions: Vec<u32>,
    /// Those of each thread in turn.
    slots: Vec<usize>,
}

#[derive(Debug)]
enum Task {
    Visit(u32),
    Restore { slot: usize, position: usize },
}

const UNSET: usize = usize::MAX;

impl Matcher {
    pub fn new(program: Arc<Program>) -> Self {
        Self {
            visited: vec![0; program.instructions.len()],
            program,
            slot_count: 0,
            position: 0,
            threads: Threads::default(),
            next_threads: Threads::default(),
            best: None,
            generation: 0,
            stack: Vec::new(),
            slots: Vec::new(),
        }
    }

    /// Begins a search from a position, which will find where the first `groups` groups lie.
    pub fn start(&mut self, position: usize, groups: usize) {
        self.slot_count = 2 * groups;
        self.position = position;
        self.threads.clear();
        self.best = None;
        self.generation += 1;
    }

    /// Searches until `work` passes `most_work`. Gives whether there is a match, once that is known.
    pub fn advance(&mut self, text: &str, work: &mut usize, most_work: usize) -> Option<bool> {
        while *work <= most_work {
            let may_start = self.best.is_none() && (self.position == 0 || !self.program.is_anchored);
            if self.threads.instructions.is_empty() && !(may_start && self.skip_to_first_char(text, work)) {
                return Some(self.best.is_some());
            }
            if may_start {
                // A match that starts later is less preferred, so its threads go last.
                self.slots.clear();
                self.slots.resize(self.slot_count, UNSET);
                std::mem::swap(&mut self.threads, &mut self.next_threads);
                self.add_threads(0, text, self.position, work);
                std::mem::swap(&mut self.threads, &mut self.next_threads);
            }

            let next = text[self.position..].chars().next();
            self.read(next, text, work);
            let is_settled = self.best.is_some() && self.slot_count == 0;
            match next.filter(|_| !is_settled) {
                Some(next) => self.position += next.len_utf8(),
                None => return Some(self.best.is_some()),
            }
        }
        None
    }

    /// Of the match that was found. `None` if the group took no part in it.
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        let &[start, end] = self.best.as_ref()?.get(2 * number..2 * number + 2)? else { return None };
        (start != UNSET && end != UNSET).then_some(start..end)
    }

    pub fn heap_bytes(&self) -> usize {
        let slots = self.threads.slots.capacity() + self.next_threads.slots.capacity();
        let per_instruction = size_of::<u64>() + size_of::<Task>() + 2 * size_of::<u32>();
        slots * size_of::<usize>() + self.visited.len() * per_instruction
    }

    /// With no thread alive, goes on to where one could begin. Returns false if there is no such place.
    fn skip_to_first_char(&mut self, text: &str, work: &mut usize) -> bool {
        self.generation += 1;
        let Some(first_chars) = self.program.first_chars.as_ref().filter(|_| !self.program.is_anchored)
        else {
            return true;
        };
        let rest = &text[self.position..];
        let skipped = rest.find(|character| first_chars.contains(character));
        *work += skipped.unwrap_or(rest.len()) / 4;
        self.position += skipped.unwrap_or(rest.len());
        skipped.is_some()
    }

    /// Moves each thread past the next character, or ends it.
    fn read(&mut self, next: Option<char>, text: &str, work: &mut usize) {
        self.generation += 1;
        self.next_threads.clear();
        for thread in 0..self.threads.instructions.len() {
            let at = self.threads.instructions[thread];
            let slots = &self.threads.slots[thread * self.slot_count..][..self.slot_count];
            let Instruction::Read(set) = self.program.instructions[at as usize] else {
                // The threads after a match are less preferred than it is.
                slots.clone_into(self.best.get_or_insert_default());
                break;
            };
            if let Some(next) = next.filter(|&next| self.program.sets[set as usize].contains(next)) {
                slots.clone_into(&mut self.slots);
                self.add_threads(at + 1, text, self.position + next.len_utf8(), work);
            }
        }
        std::mem::swap(&mut self.threads, &mut self.next_threads);
    }

    /// Follows every way from an instruction that reads nothing, depth first and so in order of preference, and adds
    /// a thread to `next_threads` where each ends. The threads start from `self.slots`.
    fn add_threads(&mut self, from: u32, text: &str, position: usize, work: &mut usize) {
        self.stack.push(Task::Visit(from));
        while let Some(task) = self.stack.pop() {
            let mut at = match task {
                Task::Visit(at) => at,
                Task::Restore { slot, position } => {
                    self.slots[slot] = position;
                    continue;
                }
            };
            while std::mem::replace(&mut self.visited[at as usize], self.generation) != self.generation {
                *work += 1;
                at = match self.program.instructions[at as usize] {
                    Instruction::Read(_) | Instruction::Match => {
                        self.next_threads.instructions.push(at);
                        self.next_threads.slots.extend_from_slice(&self.slots);
                        *work += self.slot_count / 8;
                        break;
                    }
                    Instruction::Assert(anchor) if anchor.holds(text, position) => at + 1,
                    Instruction::Assert(_) => break,
                    Instruction::Save(slot) => {
                        if let Some(noted) = self.slots.get_mut(slot as usize) {
                            self.stack.push(Task::Restore { slot: slot as usize, position: *noted });
                            *noted = position;
                        }
                        at + 1
                    }
                    Instruction::Split(first, second) => {
                        self.stack.push(Task::Visit(second));
                        first
                    }
                    Instruction::Jump(to) => to,
                };
            }
        }
    }
}

impl Threads {
    fn clear(&mut self) {
        self.instructions.clear();
        self.slots.clear();
    }
}

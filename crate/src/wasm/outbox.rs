//! Writes values as words, which `web/lib/engine/outbox.ts` reads in place.
//!
//! A cell starts with a word whose low three bits say what it is. The rest of the word is a small integer, a
//! length, or the number of a string that JavaScript already has. Other strings lie end to end in two buffers,
//! each decoded in one go: the graph's own, which JavaScript keeps, and passing ones, which it does not.

use std::cell::RefCell;
use std::fmt::Write;

use wasm_bindgen::prelude::*;

use super::convert::utf16_length;
use super::inbox::MAX_SAFE_INTEGER;
use crate::graph::Graph;
use crate::store::{Tag, Term};
use crate::value::Value;

const KNOWN_TEXT: u32 = 0;
const INTEGER: u32 = 1;
/// Then its id and label.
const NODE: u32 = 2;
/// Then its id, label, source and target.
const EDGE: u32 = 3;
const NEW_TEXT: u32 = 4;
const PASSING_TEXT: u32 = 5;
const LIST: u32 = 6;
const OTHER: u32 = 7;

const NULL: u32 = 0;
const FALSE: u32 = 1;
const TRUE: u32 = 2;
const FLOAT: u32 = 3;
const BIGINT: u32 = 4;
/// Then the number of edges and the first node; for each edge its id, its label, whether it is walked backwards and
/// the next node; and the cost.
const PATH: u32 = 5;

/// Buffers that have grown past this are not kept for the next answer.
const KEPT_CAPACITY: usize = 1 << 20;

#[derive(Default)]
struct Outbox {
    /// The address and the length of each buffer.
    header: [usize; 6],
    words: Vec<u32>,
    new_text: String,
    passing_text: String,
}

thread_local! {
    static OUTBOX: RefCell<Outbox> = RefCell::default();
}

#[wasm_bindgen(js_name = outboxAddress)]
pub fn outbox_address() -> *const usize {
    OUTBOX.with_borrow(|outbox| outbox.header.as_ptr())
}

/// Which of a graph's strings JavaScript has. A sparse set, so that it can forget any number at no cost.
#[derive(Default)]
pub struct SentStrings {
    /// Dictionary codes, in the order in which they were sent.
    codes: Vec<u32>,
    /// By dictionary code: where it is in `codes`, if it is there at all.
    positions: Vec<u32>,
}

pub struct Writer<'a> {
    graph: &'a Graph,
    sent: &'a mut SentStrings,
    outbox: Outbox,
}

impl<'a> Writer<'a> {
    /// `known` is how many strings JavaScript holds. It misses those of an answer that ended in an error.
    pub fn new(graph: &'a Graph, sent: &'a mut SentStrings, known: usize) -> Self {
        sent.codes.truncate(known);
        sent.positions.resize(graph.dictionary().string_count(), 0);
        let mut outbox = OUTBOX.take();
        if outbox.words.len() + outbox.new_text.len() + outbox.passing_text.len() > KEPT_CAPACITY {
            outbox = Outbox::default();
        }
        outbox.words.clear();
        outbox.new_text.clear();
        outbox.passing_text.clear();
        Self { graph, sent, outbox }
    }

    /// Makes this the answer that JavaScript reads.
    pub fn send(self) {
        let mut outbox = self.outbox;
        let Outbox { words, new_text, passing_text, .. } = &outbox;
        outbox.header = [
            words.as_ptr().addr(),
            words.len(),
            new_text.as_ptr().addr(),
            new_text.len(),
            passing_text.as_ptr().addr(),
            passing_text.len(),
        ];
        OUTBOX.set(outbox);
    }

    /// A bare word, which is no cell.
    #[inline]
    pub fn word(&mut self, word: u32) {
        self.outbox.words.push(word);
    }

    /// The next `length` cells are its items.
    pub fn list(&mut self, length: usize) {
        self.cell(LIST, length as u32);
    }

    pub fn terms(&mut self, terms: &[Term]) {
        self.list(terms.len());
        terms.iter().for_each(|&term| self.term(term));
    }

    /// A term of the graph, as opposed to one that a query has computed.
    #[inline]
    pub fn term(&mut self, term: Term) {
        match term.tag() {
            Tag::Text => self.stored_text(term),
            Tag::Node => {
                self.word(NODE);
                self.node(term);
            }
            Tag::Edge => {
                self.word(EDGE);
                self.edge(term);
            }
            _ => match term.as_small() {
                Some(number) => self.cell(INTEGER, number as u32),
                None => self.value(&self.graph.dictionary().value(term)),
            },
        }
    }

    pub fn value(&mut self, value: &Value) {
        match *value {
            Value::Unbound | Value::Path(_) | Value::List(_) | Value::Map(_) => self.cell(OTHER, NULL),
            Value::Bool(truth) => self.cell(OTHER, if truth { TRUE } else { FALSE }),
            Value::Int(number) => self.integer(number),
            Value::Float(number) => self.wide(FLOAT, number.to_bits()),
            Value::Text(ref text) => self.text(text),
            Value::Date(_) | Value::DateTime(_) => {
                let start = self.outbox.passing_text.len();
                let _infallible = write!(self.outbox.passing_text, "{value}");
                self.cell(PASSING_TEXT, (self.outbox.passing_text.len() - start) as u32);
            }
            Value::Node(index) => self.term(Term::node(index)),
            Value::Edge(index) => self.term(Term::edge(index)),
        }
    }

    pub fn text(&mut self, text: &str) {
        self.outbox.passing_text.push_str(text);
        self.cell(PASSING_TEXT, utf16_length(text) as u32);
    }

    pub fn count(&mut self, count: usize) {
        self.integer(count as i64);
    }

    /// `steps` are nodes and edges in turn.
    pub fn path(&mut self, steps: &[Term], cost: Option<Value>) {
        self.cell(OTHER, PATH);
        self.word(steps.len() as u32 / 2);
        steps.first().into_iter().for_each(|&first| self.node(first));
        for (&from, &[edge, to]) in
            steps.iter().step_by(2).zip(steps.get(1..).unwrap_or_default().as_chunks().0)
        {
            self.edge_name(edge);
            self.word((self.graph.topology().edges().sources[edge.index()] != from).into());
            self.node(to);
        }
        self.value(&cost.unwrap_or(Value::Unbound));
    }

    #[inline]
    fn node(&mut self, node: Term) {
        self.stored_text(self.graph.node_id(node));
        self.stored_text(self.graph.node_label(node));
    }

    fn edge(&mut self, edge: Term) {
        self.edge_name(edge);
        let (source, target) = self.graph.edge_ends(edge);
        self.stored_text(self.graph.node_id(source));
        self.stored_text(self.graph.node_id(target));
    }

    /// Its id and label.
    #[inline]
    fn edge_name(&mut self, edge: Term) {
        let id = self.graph.edge_id(edge);
        match id.as_small() {
            Some(number) => self.cell(INTEGER, number as u32),
            None if id.tag() == Tag::Text => self.stored_text(id),
            None => self.text(&self.graph.id_text(edge)),
        }
        self.stored_text(self.graph.edge_label(edge));
    }

    #[inline]
    fn stored_text(&mut self, term: Term) {
        let position = self.sent.positions[term.index()];
        if self.sent.codes.get(position as usize) == Some(&term.payload()) {
            self.cell(KNOWN_TEXT, position);
        } else {
            self.new_text(term);
        }
    }

    #[cold]
    fn new_text(&mut self, term: Term) {
        self.sent.positions[term.index()] = self.sent.codes.len() as u32;
        self.sent.codes.push(term.payload());
        let text = self.graph.dictionary().text(term);
        self.outbox.new_text.push_str(text);
        self.cell(NEW_TEXT, utf16_length(text) as u32);
    }

    fn integer(&mut self, number: i64) {
        if Term::small_int(number).is_some() {
            self.cell(INTEGER, number as u32);
        } else if (-MAX_SAFE_INTEGER..=MAX_SAFE_INTEGER).contains(&number) {
            self.wide(FLOAT, (number as f64).to_bits());
        } else {
            self.wide(BIGINT, number as u64);
        }
    }

    fn wide(&mut self, kind: u32, bits: u64) {
        self.cell(OTHER, kind);
        self.outbox.words.extend([bits as u32, (bits >> 32) as u32]);
    }

    #[inline]
    fn cell(&mut self, kind: u32, payload: u32) {
        self.word(payload << 3 | kind);
    }
}

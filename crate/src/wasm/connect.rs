//! The search for a connecting tree, which JavaScript moves on a step at a time, as it does a query.

use std::rc::Rc;

use self_cell::self_cell;
use wasm_bindgen::prelude::*;

use super::convert::JsResult;
use super::graph::{GraphHandle, GraphVersion};
use super::request::read_limits;
use super::request_decoder::RequestDecoder;
use crate::budget::Budget;
use crate::graph::{ConnectingTreeJob, TreeOptions};
use crate::memory::Account;
use crate::value::Value;

#[wasm_bindgen]
pub struct TreeSearchHandle(Search);

self_cell!(
    struct Search {
        owner: Rc<GraphVersion>,
        #[not_covariant]
        dependent: ConnectingTreeJob,
    }
);

#[wasm_bindgen]
impl GraphHandle {
    #[wasm_bindgen(js_name = startConnectingTree)]
    pub fn start_connecting_tree(
        &self,
        nodes: &[u8],
        labels: Option<Vec<String>>,
        cost: Option<String>,
        limits: &str,
    ) -> JsResult<TreeSearchHandle> {
        let nodes = RequestDecoder::new(nodes).nodes(self.graph())?;
        let options = TreeOptions { labels, cost };
        let account = Account::new(read_limits(limits)?.query_memory_bytes);
        let search = Search::try_new(Rc::clone(&self.0), |version| {
            version.graph.start_connecting_tree(&nodes, &options, &account)
        });
        Ok(TreeSearchHandle(search?))
    }
}

#[wasm_bindgen]
impl TreeSearchHandle {
    /// Says whether the search is done. If so, it answers with the tree's nodes, edges and cost, and the nodes
    /// that it could not join.
    pub fn advance(&mut self, known: usize, budget: u32) -> JsResult<bool> {
        self.0.with_dependent_mut(|version, job| {
            let Some(tree) = job.advance(&mut Budget::new(budget))? else { return Ok(false) };
            version.answer(known, &mut |out| {
                out.list(4);
                out.terms(&tree.nodes);
                out.terms(&tree.edges);
                out.value(&Value::Float(tree.cost));
                out.terms(&tree.unconnected);
                Ok(())
            })?;
            Ok(true)
        })
    }
}

//! All that a query can ask of the machine: the time, a random seed, and the rules of time zones.
//!
//! The rules are too large to ship and change every year, so they are JavaScript's. A native build has none.

/// Nanoseconds since 1970 in UTC.
pub(crate) fn now() -> i128 {
    platform::now()
}

pub(crate) fn random_seed() -> u64 {
    platform::random_seed()
}

/// How many seconds a zone such as `Europe/Oslo` is ahead of UTC at an instant, given in seconds since 1970.
pub(crate) fn zone_offset(zone: &str, instant: i64) -> Option<i32> {
    if zone == "UTC" { Some(0) } else { platform::zone_offset(zone, instant) }
}

#[cfg(all(feature = "js", target_arch = "wasm32"))]
mod platform {
    use std::cell::RefCell;

    use wasm_bindgen::prelude::*;

    thread_local! {
        static ZONE_RULES: RefCell<Option<js_sys::Function>> = const { RefCell::new(None) };
    }

    /// `rules` takes a zone's name and seconds since 1970, and gives its offset in seconds or `undefined`.
    #[wasm_bindgen(js_name = setZoneRules)]
    pub fn set_zone_rules(rules: js_sys::Function) {
        ZONE_RULES.set(Some(rules));
    }

    pub fn now() -> i128 {
        js_sys::Date::now() as i128 * 1_000_000
    }

    pub fn random_seed() -> u64 {
        js_sys::Math::random().to_bits()
    }

    pub fn zone_offset(zone: &str, instant: i64) -> Option<i32> {
        let rules = ZONE_RULES.with_borrow(Clone::clone)?;
        let offset = rules.call2(&JsValue::NULL, &zone.into(), &(instant as f64).into()).ok()?;
        offset.as_f64().map(|seconds| seconds as i32)
    }
}

#[cfg(not(all(feature = "js", target_arch = "wasm32")))]
mod platform {
    use std::hash::{BuildHasher, RandomState};
    use std::time::{SystemTime, UNIX_EPOCH};

    pub fn now() -> i128 {
        // Bare WebAssembly has no clock, and asking for one would panic.
        if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
            return 0;
        }
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_nanos() as i128)
    }

    /// The standard library seeds its hash tables from the system.
    pub fn random_seed() -> u64 {
        RandomState::new().hash_one(())
    }

    pub fn zone_offset(_zone: &str, _instant: i64) -> Option<i32> {
        None
    }
}

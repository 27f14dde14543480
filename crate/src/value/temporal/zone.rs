//! Time zones: a fixed offset, or a name whose rules the host knows.

use std::fmt;
use std::sync::Arc;

use super::NANOS_PER_SECOND;
use crate::host;

/// A zone as a query names it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum ZoneId {
    /// Seconds ahead of UTC.
    Offset(i32),
    Named(Arc<str>),
}

/// A zone at one instant.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Zone {
    /// Seconds ahead of UTC.
    pub offset: i32,
    pub name: Option<Arc<str>>,
}

const SECONDS_PER_DAY: i128 = 86_400;

impl ZoneId {
    pub const UTC: ZoneId = ZoneId::Offset(0);

    /// `None` for a name that the host does not know. Instants are in nanoseconds since 1970.
    pub fn at_instant(&self, instant: i128) -> Option<Zone> {
        Some(match self {
            Self::Offset(offset) => Zone { offset: *offset, name: None },
            Self::Named(name) => {
                let seconds = i64::try_from(instant.div_euclid(NANOS_PER_SECOND.into())).ok()?;
                Zone { offset: host::zone_offset(name, seconds)?, name: Some(Arc::clone(name)) }
            }
        })
    }

    /// When the zone's clocks show this. If they do so twice, it is with the `preferred` offset, or else the first time.
    pub fn instant_of(&self, local: i128, preferred: Option<i32>) -> Option<i128> {
        let nanos = |seconds: i128| seconds * i128::from(NANOS_PER_SECOND);
        let offset_at = |instant| self.at_instant(instant).map(|zone| zone.offset);
        // No zone changes twice in two days, so the offset is that of the day before or of the day after.
        let before = offset_at(local - nanos(SECONDS_PER_DAY))?;
        let after = offset_at(local + nanos(SECONDS_PER_DAY))?;
        if before == after {
            return Some(local - nanos(before.into()));
        }
        let holds = |&offset: &i32| offset_at(local - nanos(offset.into())) == Some(offset);
        let offset = preferred.into_iter().chain([before, after]).find(holds).unwrap_or(before);
        Some(local - nanos(offset.into()))
    }
}

impl Zone {
    pub const UTC: Zone = Zone { offset: 0, name: None };

    pub fn id(&self) -> ZoneId {
        self.name.clone().map_or(ZoneId::Offset(self.offset), ZoneId::Named)
    }

    pub fn offset_nanos(&self) -> i128 {
        i128::from(self.offset) * i128::from(NANOS_PER_SECOND)
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.offset.abs();
        if seconds == 0 {
            f.write_str("Z")?;
        } else {
            let sign = if self.offset < 0 { '-' } else { '+' };
            write!(f, "{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        }
        if seconds % 60 != 0 {
            write!(f, ":{:02}", seconds % 60)?;
        }
        self.name.iter().try_for_each(|name| write!(f, "[{name}]"))
    }
}

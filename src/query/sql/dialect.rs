//! All that differs between databases in the SQL that is written for them.

use crate::query::AggregateOp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    DuckDb,
    Postgres,
}

impl Dialect {
    /// The drivers that a spec can name.
    pub const SERVERS: [(&str, Self); 1] = [("postgresql", Self::Postgres)];

    pub fn name(self) -> &'static str {
        match self {
            Self::DuckDb => "DuckDB",
            Self::Postgres => "PostgreSQL",
        }
    }

    /// The statements that come before and after each query. Only one whose result `is_exact` in any order of the
    /// rows may share them among threads.
    pub fn around(self, is_exact: bool) -> [&'static [&'static str]; 2] {
        const SEED: &str = "SELECT setseed(0)";
        const BEGIN: &str = "BEGIN READ ONLY";
        const SETTINGS: &str = "SELECT set_config('TimeZone', 'UTC', true), \
            set_config('standard_conforming_strings', 'on', true), set_config('synchronize_seqscans', 'off', true)";
        match (self, is_exact) {
            (Self::DuckDb, true) => [&["RESET threads"], &["SET threads = 1"]],
            (Self::DuckDb, false) => [&[SEED], &[]],
            (Self::Postgres, true) => [&[BEGIN, SETTINGS], &["ROLLBACK"]],
            (Self::Postgres, false) => {
                [&[BEGIN, SETTINGS, "SET LOCAL max_parallel_workers_per_gather = 0", SEED], &["ROLLBACK"]]
            }
        }
    }

    pub fn identifier(self, name: &str) -> String {
        format!("\"{}\"", name.replace('"', "\"\""))
    }

    pub fn string(self, text: &str) -> String {
        format!("'{}'", text.replace('\'', "''"))
    }

    pub fn double(self, value: &str) -> String {
        format!("CAST({value} AS FLOAT8)")
    }

    pub fn text(self, value: &str) -> String {
        format!("CAST({value} AS TEXT)")
    }

    /// Text that sorts by its bytes.
    pub fn bytewise(self, text: &str) -> String {
        match self {
            Self::DuckDb => text.to_owned(),
            Self::Postgres => format!("({text} COLLATE \"C\")"),
        }
    }

    pub fn milliseconds(self, date: &str) -> String {
        match self {
            Self::DuckDb => format!("(epoch_us({date}) / 1000)"),
            Self::Postgres => self.double(&format!("extract(epoch FROM {date}) * 1000")),
        }
    }

    pub fn timestamp(self, milliseconds: &str) -> String {
        match self {
            Self::DuckDb => format!("make_timestamp(CAST({milliseconds} * 1000 AS BIGINT))"),
            Self::Postgres => format!("(TIMESTAMP '1970-01-01' + {milliseconds} * INTERVAL '1 millisecond')"),
        }
    }

    /// Whether a division by zero gives an infinity and not an error.
    pub fn divides_by_zero(self) -> bool {
        self == Self::DuckDb
    }

    /// Whether the rows of a window's frame can be put in an order of their own.
    pub fn orders_frames(self) -> bool {
        self == Self::DuckDb
    }

    pub fn matches(self, text: &str, pattern: &str) -> Option<String> {
        let literal = self.string(pattern);
        match self {
            Self::DuckDb => Some(format!("regexp_matches({text}, {literal})")),
            Self::Postgres if ["\\b", "\\B", "\\p", "\\P", "\\z", "(?"].iter().any(|own| pattern.contains(own)) => None,
            Self::Postgres => Some(format!("{text} ~ {literal}")),
        }
    }

    /// The aggregate that gives the `value`, null or not, of the first row in an `order` that passes a `filter`.
    pub fn first(self, value: &str, order: &str, filter: &str, over: &str) -> Option<String> {
        match self {
            Self::DuckDb if over.is_empty() => Some(format!("first({value} ORDER BY {order}){filter}")),
            Self::DuckDb => Some(format!("(array_agg({value} ORDER BY {order}){filter}{over})[1]")),
            Self::Postgres if over.is_empty() => Some(format!("(array_agg({value} ORDER BY {order}){filter})[1]")),
            Self::Postgres => None,
        }
    }

    /// The aggregates that have no one spelling. `distinct` and `over` are clauses, or empty.
    pub fn aggregate(self, op: AggregateOp, distinct: &str, value: &str, over: &str) -> Option<String> {
        match (self, op) {
            (Self::DuckDb, AggregateOp::Product) => Some(format!("product({distinct}{value}){over}")),
            (Self::DuckDb, AggregateOp::Mode) => Some(format!("mode({distinct}{value} ORDER BY {value}){over}")),
            (Self::DuckDb, AggregateOp::Quantile(p)) => Some(format!("quantile_cont({distinct}{value}, {p:e}){over}")),
            _ if !distinct.is_empty() || !over.is_empty() => None,
            (_, AggregateOp::Mode) => Some(format!("mode() WITHIN GROUP (ORDER BY {value})")),
            (_, AggregateOp::Quantile(p)) => Some(format!("percentile_cont({p}) WITHIN GROUP (ORDER BY {value})")),
            _ => None,
        }
    }
}

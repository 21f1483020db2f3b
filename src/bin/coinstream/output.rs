//! Results, for people and for programs.

use std::fmt::Display;
use std::io::Write;

use anyhow::Result;
use coinstream::BigRational;
use coinstream::sketch::{AnySketch, Method};
use indicatif::{HumanBytes, HumanCount};
use num_traits::ToPrimitive;
use serde_json::{Value, json};

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub fn remark(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Facts, as a table and as a JSON object.
#[derive(Default)]
pub struct Report {
    rows: Vec<(&'static str, String)>,
    object: serde_json::Map<String, Value>,
}

impl Report {
    pub fn row(mut self, label: &'static str, text: impl Display) -> Self {
        self.rows.push((label, text.to_string()));
        self
    }

    pub fn key(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.object.insert(key.into(), value.into());
        self
    }

    pub fn count(self, name: &'static str, count: u64) -> Self {
        self.row(name, HumanCount(count)).key(name, count)
    }

    pub fn sketch(self, sketch: &AnySketch, coins: u64) -> Result<Self> {
        let (estimate, plan) = (sketch.estimate()?, sketch.plan());
        let (low, high) = estimate.interval().into_inner();
        let (epsilon, delta) = (float(plan.epsilon()), float(plan.delta()));
        let quantity = match plan.method() {
            Method::F2Tuned | Method::F2Paper | Method::PrimeF2 => "F2",
            Method::Fk => "Fk",
            _ => "distinct",
        };
        let (method, guarantee) = (plan.method(), plan.guarantee());
        Ok(self
            .row(quantity, whole(estimate.value()))
            .row(
                "interval",
                format!(
                    "{} to {}, failing with probability at most {delta:?} ({guarantee})",
                    whole(low.floor()),
                    whole(high.ceil())
                ),
            )
            .count("items", sketch.items())
            .count("coins", coins)
            .row(
                "plan",
                format!(
                    "{method}, ε = {epsilon:?}, {} counters, {}",
                    HumanCount(plan.counters()),
                    HumanBytes(plan.memory())
                ),
            )
            .key("estimate", estimate.value())
            .key("interval", json!([low, high]))
            .key("epsilon", epsilon)
            .key("delta", delta)
            .key("method", method.to_string())
            .key("guarantee", guarantee.to_string()))
    }

    pub fn render(self, json: bool) -> String {
        if json {
            return format!("{}\n", Value::Object(self.object));
        }
        let width = self.rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        self.rows.iter().map(|(label, text)| format!("{label:width$}  {text}\n")).collect()
    }
}

fn float(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

fn whole(value: f64) -> String {
    if value < 1e15 { HumanCount(value.round() as u64).to_string() } else { format!("{value:.6e}") }
}

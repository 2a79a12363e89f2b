//! Works out a scale's domain.

use super::Request;
use crate::diagnostic::{Diagnostic, Result, count};
use crate::limits::Limit;
use crate::mark::{Channel, dropped_by_log};
use crate::scale::{Continuous, Domain, Ordinal, Steps, Ticks, Transform};
use crate::spec::{ScaleName, ScaleType, Switch};
use crate::table::{Column, Value, is_timestamp};
use crate::{format, grid, quantile, ticks};

const CLASSES: usize = 5;

impl Request<'_> {
    /// The domain of any kind of scale, not yet reversed.
    pub(super) fn domain(&self, warnings: &mut Vec<Diagnostic>) -> Result<Domain> {
        self.check_dates()?;
        if let Some(sorted) = self.sorted.filter(|_| !self.kind.is_ordinal() || self.options.domain.peek().is_some()) {
            let warning = Diagnostic::warning(format!("`sort` has no effect on the `{}` scale", self.name.as_str()));
            warnings.push(warning.with_hint("it orders categories, where no `domain` is given").at(sorted.span));
        }
        match self.kind {
            kind if kind.is_ordinal() => self.ordinal().map(Domain::Ordinal),
            kind if kind.is_stepped() => self.steps().map(Domain::Steps),
            ScaleType::Equalize => self.equalized().map(Domain::Continuous),
            _ => self.continuous(warnings).map(Domain::Continuous),
        }
    }

    /// Beside dates, a number such as 2013 would be a moment in 1970.
    fn check_dates(&self) -> Result<()> {
        let domain = self.options.domain.peek().map(Vec::as_slice).unwrap_or_default();
        let has_dates =
            self.has_dates() || self.channels.iter().any(|channel| matches!(channel.values, Column::Date(_)));
        let error = || {
            Diagnostic::error(format!("the `{}` scale has both dates and plain numbers", self.name.as_str()))
                .with_hint("write a date in full, as in `2013-01-01`")
        };
        let is_plain = |channel: &&&Channel| matches!(&channel.values, Column::Number(numbers) if numbers.iter().any(|&number| !number.is_nan() && !is_timestamp(number)));
        match has_dates.then(|| self.channels.iter().find(is_plain)) {
            Some(Some(channel)) => Err(error().at(channel.span)),
            Some(None)
                if domain.iter().any(|value| matches!(value, Value::Number(number) if !is_timestamp(*number))) =>
            {
                Err(self.options.domain.blame(error()))
            }
            _ => Ok(()),
        }
    }

    /// The given values, or else those of the data in ascending order. `reverse` turns them round.
    pub(super) fn ordinal(&self) -> Result<Ordinal> {
        let limit = match self.name {
            ScaleName::Fx | ScaleName::Fy => Limit::Facets,
            _ => Limit::Ticks,
        };
        let interval = self.options.interval.value();
        let mut values = self.options.domain.get().cloned().unwrap_or_default();
        if let (None, Some(sorted)) = (self.options.domain.get(), self.sorted) {
            values.extend(sorted.values.distinct());
        } else if self.options.domain.get().is_none() {
            for channel in &self.channels {
                let mut distinct = channel.values.distinct().enumerate();
                distinct
                    .try_for_each(|(seen, value)| {
                        self.limits.check(limit, seen as f64 + 1.0).map(|()| values.push(value))
                    })
                    .map_err(|error| error.at(channel.span))?;
            }
            values.sort_by(Value::order);
            let numbers: Vec<f64> = values.iter().filter_map(Value::number).collect();
            if let (Some(interval), Some([least, most])) = (interval, grid::extent(&numbers)) {
                let steps = (most - least) / interval.approximate_step();
                self.limits.check(limit, steps).map_err(|error| self.options.interval.blame(error))?;
                let typed = if self.has_dates() { Value::Date } else { Value::Number };
                values = interval.range(least, interval.next(interval.floor(most))).into_iter().map(typed).collect();
            }
        }
        let mut values = Ordinal::new(values, None).values().to_vec();
        self.limits.check(limit, values.len() as f64).map_err(|error| self.blame(error))?;
        if self.options.reverse.is_on() {
            values.reverse();
        }
        Ok(Ordinal::new(values, interval))
    }

    /// The numbers of each channel.
    fn numbers(&self) -> Result<Vec<&[f64]>> {
        let text = || format!("the `{}` scale needs numbers or dates", self.name.as_str());
        let hint = "remove the scale's `type` and `domain` to treat the values as categories, or set the column's type under `types`";
        self.channels
            .iter()
            .map(|channel| channel.values.numbers().ok_or_else(|| channel.is_text(&text()).with_hint(hint)))
            .collect()
    }

    fn extent(&self) -> Result<[f64; 2]> {
        let ends: Vec<f64> = self.numbers()?.into_iter().filter_map(grid::extent).flatten().collect();
        Ok(grid::extent(&ends).unwrap_or([f64::NAN; 2]))
    }

    /// The `domain` option, as numbers that rise or fall steadily.
    fn given(&self, fewest: usize) -> Result<Option<Vec<f64>>> {
        self.numbers()?;
        let Some(domain) = self.options.domain.get() else { return Ok(None) };
        let wrong = |message: String| self.options.domain.blame(Diagnostic::error(message));
        let number = |value: &Value| {
            let number = value.number().filter(|number| number.is_finite());
            number
                .ok_or_else(|| wrong(format!("this domain needs numbers or dates, but has `{}`", format::plain(value))))
        };
        let stops = domain.iter().map(number).collect::<Result<Vec<f64>>>()?;
        if stops.len() < fewest {
            return Err(wrong(format!("this domain needs at least {}", count(fewest, "value"))));
        }
        if self.kind != ScaleType::Quantile && !stops.is_sorted() && !stops.iter().rev().is_sorted() {
            return Err(wrong("this domain must rise or fall steadily".into()));
        }
        Ok(Some(stops))
    }

    fn is_time(&self) -> bool {
        self.kind == ScaleType::Time || (self.has_dates() && self.kind != ScaleType::Linear)
    }

    pub(super) fn continuous(&self, warnings: &mut Vec<Diagnostic>) -> Result<Continuous> {
        let given = self.given(2)?;
        let is_inferred = given.is_none();
        let mut stops = given.map_or_else(|| self.extent().map(Vec::from), Ok)?;
        let transform = self.transform(&stops)?;
        if let Transform::Log { sign, .. } = transform {
            let shown = self.check_log(sign, &stops, is_inferred, warnings)?;
            stops = shown.map_or(stops, Vec::from);
        } else if is_inferred && matches!(self.name, ScaleName::R | ScaleName::Opacity | ScaleName::Length) {
            stops = vec![0.0, stops[1].max(0.0)];
        }
        if !self.kind.is_log() && self.options.zero.or(&self.plot.zero).is_on() {
            include(&mut stops, 0.0);
        }
        if self.kind.is_diverging() {
            return self.diverging(transform, stops);
        }
        self.make_nice(&mut stops, transform)?;
        Ok(self.finish(transform, stops))
    }

    fn equalized(&self) -> Result<Continuous> {
        if self.name != ScaleName::Color {
            return Err(self.options.r#type.blame(Diagnostic::error("only the `color` scale can equalize")));
        }
        let bounds = match self.given(2)?.as_deref() {
            None => None,
            Some(&[least, most]) if least < most => Some([least, most]),
            Some(_) => {
                let error = Diagnostic::error("this domain is the least and the greatest value to equalize");
                return Err(self.options.domain.blame(error.with_hint("to turn the colours round, use `reverse`")));
            }
        };
        let mut domain = Continuous::equalizing(&self.numbers()?, bounds);
        domain.is_time = self.is_time();
        Ok(domain)
    }

    fn finish(&self, transform: Transform, stops: Vec<f64>) -> Continuous {
        let mut domain = Continuous::new(transform, stops);
        domain.is_time = self.is_time();
        domain.clamp = self.options.clamp.or(&self.plot.clamp).is_on();
        domain
    }

    fn transform(&self, stops: &[f64]) -> Result<Transform> {
        use ScaleType::*;
        let options = self.options;
        Ok(match self.kind {
            Log | DivergingLog => match options.base.unwrap_or(10.0) {
                base if base <= 1.0 => {
                    return Err(options.base.blame(Diagnostic::error("a log scale's base must be above 1")));
                }
                base => Transform::log(base, stops),
            },
            Pow | DivergingPow => match options.exponent.unwrap_or(1.0) {
                0.0 => {
                    return Err(options.exponent.blame(Diagnostic::error("an exponent of 0 makes all values alike")));
                }
                exponent => Transform::Pow { exponent },
            },
            Sqrt | DivergingSqrt => Transform::Pow { exponent: 0.5 },
            Symlog | DivergingSymlog => Transform::Symlog { constant: options.constant.unwrap_or(1.0) },
            _ => Transform::Linear,
        })
    }

    /// Warns of the values that a log scale cannot show. For an inferred domain, returns the extent of the others.
    fn check_log(
        &self,
        sign: f64,
        stops: &[f64],
        is_inferred: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<[f64; 2]>> {
        if !is_inferred && stops.iter().any(|stop| stop * sign <= 0.0) {
            let error = Diagnostic::error("the domain of a log scale cannot include 0")
                .with_hint("start above 0, or use `type: symlog`");
            return Err(self.options.domain.blame(error));
        }
        let mut shown = [f64::NAN; 2];
        for (channel, numbers) in self.channels.iter().zip(self.numbers()?) {
            let good = numbers.iter().filter(|&number| number * sign > 0.0 && number.is_finite());
            shown = good.fold(shown, |[least, most], &number| [least.min(number), most.max(number)]);
            let dropped = numbers.iter().filter(|&number| number * sign <= 0.0).count();
            warnings.extend(dropped_by_log(self.name, sign, dropped).map(|warning| warning.at(channel.span)));
        }
        Ok(is_inferred.then_some(shown))
    }

    fn make_nice(&self, stops: &mut [f64], transform: Transform) -> Result<()> {
        let setting = self.options.nice.or(&self.plot.nice);
        let last = stops.len() - 1;
        let (start, stop) = (stops[0], stops[last]);
        let is_plain = !self.is_time() && !start.is_nan() && !is_timestamp(start.max(stop));
        let for_count = |count: f64| match transform {
            Transform::Log { base, .. } => ticks::nice_log(start, stop, base),
            _ if self.is_time() => ticks::nice_time(start, stop, count),
            _ => ticks::nice(start, stop, count),
        };
        [stops[0], stops[last]] = match setting.get() {
            None | Some(Switch::Off) => return Ok(()),
            Some(Switch::On) => for_count(10.0),
            Some(Switch::With(Ticks::Count(count))) => for_count(*count),
            Some(Switch::With(Ticks::Every(interval))) if interval.is_time() && is_plain => {
                return Err(setting.blame(Diagnostic::error("`nice` with a period of time needs a scale of dates")));
            }
            Some(Switch::With(Ticks::Every(interval))) if start <= stop => [interval.floor(start), interval.ceil(stop)],
            Some(Switch::With(Ticks::Every(interval))) => [interval.ceil(start), interval.floor(stop)],
            Some(Switch::With(Ticks::At(_))) => {
                return Err(setting.blame(Diagnostic::error("`nice` takes a count or a period, not a list")));
            }
        };
        Ok(())
    }

    /// Takes the pivot to 0.5, and the ends to 0 and 1.
    fn diverging(&self, transform: Transform, mut stops: Vec<f64>) -> Result<Continuous> {
        let options = self.options;
        let default = if let Transform::Log { sign, .. } = transform { sign } else { 0.0 };
        let middle = if let [_, middle, _] = stops[..] { middle } else { default };
        let pivot =
            options.pivot.get().map_or(Some(middle), Value::number).filter(|&pivot| transform.apply(pivot).is_finite());
        let pivot = pivot.ok_or_else(|| {
            options.pivot.blame(Diagnostic::error("the pivot must be a number that the scale can show"))
        })?;
        if stops.len() > 3 {
            return Err(options
                .domain
                .blame(Diagnostic::error("a diverging domain has two ends, and perhaps its pivot between them")));
        }
        let is_symmetric = options.symmetric.unwrap_or(stops.len() == 2);
        include(&mut stops, pivot);
        let mut ends = [stops[0], stops[stops.len() - 1]];
        if is_symmetric {
            let [first, center, last] = [ends[0], pivot, ends[1]].map(|value| transform.apply(value));
            let (near, far) = if (first - center).abs() < (last - center).abs() { (0, last) } else { (1, first) };
            ends[near] = transform.invert(2.0 * center - far);
        }
        self.make_nice(&mut ends, transform)?;
        Ok(match ends.map(|end| end == pivot) {
            [true, false] => self.finish(transform, ends.into()).onto(&[0.5, 1.0]),
            [false, true] => self.finish(transform, ends.into()).onto(&[0.0, 0.5]),
            [true, true] => self.finish(transform, ends.into()),
            [false, false] => self.finish(transform, vec![ends[0], pivot, ends[1]]),
        })
    }

    fn steps(&self) -> Result<Steps> {
        let options = self.options;
        // With a scheme, `range` is a part of it and says nothing of the number of classes.
        let outputs = options.range.peek().filter(|_| !options.scheme.is_given()).map(Vec::len);
        let classes = || {
            let classes = outputs.unwrap_or_else(|| options.n.unwrap_or(CLASSES));
            self.limits.check(Limit::Levels, classes as f64).map(|()| classes).map_err(|error| options.n.blame(error))
        };
        let mut thresholds = match self.kind {
            ScaleType::Threshold => self.given(1)?.unwrap_or_else(|| vec![0.0]),
            ScaleType::Quantile => {
                let mut values = self.given(1)?.map_or_else(|| self.numbers().map(|numbers| numbers.concat()), Ok)?;
                values.retain(|value| value.is_finite());
                quantiles(&mut values, classes()?)
            }
            _ => {
                let ends =
                    self.given(2)?.map_or_else(|| self.extent(), |stops| Ok([stops[0], stops[stops.len() - 1]]))?;
                even_steps(ends, classes()?, outputs.is_none(), self.has_dates())
            }
        };
        thresholds.sort_by(f64::total_cmp);
        Ok(Steps { thresholds, is_time: self.has_dates() })
    }
}

/// Moves the nearer end of a domain out to a value.
fn include(stops: &mut [f64], value: f64) {
    let last = stops.len() - 1;
    let (low, high) = if stops[0] > stops[last] { (last, 0) } else { (0, last) };
    stops[low] = stops[low].min(value);
    stops[high] = stops[high].max(value);
}

/// Thresholds that cut an extent into equal classes, or into about as many with round edges.
fn even_steps([start, stop]: [f64; 2], classes: usize, round: bool, is_time: bool) -> Vec<f64> {
    let mut thresholds = match (round, is_time) {
        (true, true) => ticks::time(start, stop, classes as f64),
        (true, false) => ticks::linear(start, stop, classes as f64),
        (false, _) => (1..classes).map(|class| start + (stop - start) * class as f64 / classes as f64).collect(),
    };
    thresholds.retain(|&threshold| threshold > start.min(stop) && threshold < start.max(stop));
    thresholds
}

fn quantiles(values: &mut [f64], classes: usize) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    (1..classes).filter_map(|class| quantile::of_sorted(values, class as f64 / classes as f64)).collect()
}

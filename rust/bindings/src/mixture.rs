//! The tilted distributions that a tail's scenarios are drawn from, so that any process can draw them again.

use crate::arrays::{Array, array, copied};
use crate::values::{choice, record};
use pyo3::prelude::*;
use stanch_core::Result;
use stanch_core::risk::Shocks;
use stanch_core::risk::tail::mixture::{self, Tilt};
use stanch_core::risk::tail::triggers::{self, Condition, Load, Rest, Trigger, Triggers};
use std::sync::Arc;

record!(Component { name: String, share: f64, tilt: TiltInput });
record!(Shift { factor: f64, means: Array<f64> });
choice!(Aim for triggers::Aim { OnAverage, AtLeast });
record!(Twist {
    aim: Aim,
    goal: f64,
    conditions: Py<Conditions>,
    condition_counts: Array<usize>,
    damages: Array<f64>,
    twins: Array<usize>,
    groups: Array<usize>,
});
record!(Conditions {
    load_counts: Array<usize>,
    assets: Array<usize>,
    amounts: Array<f64>,
    rest_means: Array<f64>,
    rest_variances: Array<f64>,
    needs: Array<f64>,
});

#[derive(FromPyObject, IntoPyObjectRef)]
pub enum TiltInput {
    Shift(Py<Shift>),
    Twist(Py<Twist>),
}

/// A component, copied out of Python. The work of tabulating it can then be done off the GIL.
pub struct Blueprint {
    name: String,
    share: f64,
    parts: Parts,
}

enum Parts {
    Shift { factor: f64, means: Vec<f64> },
    Twist { triggers: Vec<Trigger>, aim: triggers::Aim, goal: f64 },
}

impl Blueprint {
    pub fn build(self, shocks: &Shocks) -> Result<mixture::Component> {
        let tilt = match self.parts {
            Parts::Shift { factor, means } => Tilt::Shift(mixture::Shift::new(shocks, factor, means)),
            Parts::Twist { triggers, aim, goal } => {
                Tilt::Twist(triggers::Twist::new(Arc::new(Triggers::new(triggers, shocks)?), aim, goal))
            }
        };
        Ok(mixture::Component { name: self.name, share: self.share, tilt })
    }
}

impl Component {
    pub fn of(py: Python, component: &mixture::Component) -> PyResult<Py<Self>> {
        let tilt = match &component.tilt {
            Tilt::Shift(shift) => {
                let means = array(py, shift.means().to_vec());
                TiltInput::Shift(Py::new(py, Shift { factor: shift.factor(), means })?)
            }
            Tilt::Twist(twist) => TiltInput::Twist(Py::new(py, Twist::of(py, twist)?)?),
        };
        Py::new(py, Self { name: component.name.clone(), share: component.share, tilt })
    }

    pub fn blueprint(&self, py: Python) -> PyResult<Blueprint> {
        let parts = match &self.tilt {
            TiltInput::Shift(shift) => {
                Parts::Shift { factor: shift.get().factor, means: copied(py, &shift.get().means)? }
            }
            TiltInput::Twist(twist) => Parts::Twist {
                triggers: twist.get().triggers(py)?,
                aim: twist.get().aim.into(),
                goal: twist.get().goal,
            },
        };
        Ok(Blueprint { name: self.name.clone(), share: self.share, parts })
    }
}

impl Twist {
    fn of(py: Python, twist: &triggers::Twist) -> PyResult<Self> {
        let triggers = || twist.triggers().all().iter();
        let conditions: Vec<&Condition> = triggers().flat_map(|trigger| &trigger.conditions).collect();
        Ok(Self {
            aim: match twist.aim() {
                triggers::Aim::OnAverage => Aim::OnAverage,
                triggers::Aim::AtLeast => Aim::AtLeast,
            },
            goal: twist.goal(),
            conditions: Py::new(py, Conditions::of(py, &conditions))?,
            condition_counts: array(py, triggers().map(|trigger| trigger.conditions.len())),
            damages: array(py, triggers().map(|trigger| trigger.damage)),
            twins: array(py, triggers().map(|trigger| trigger.twins)),
            groups: array(py, triggers().map(|trigger| trigger.group)),
        })
    }

    fn triggers(&self, py: Python) -> PyResult<Vec<Trigger>> {
        let mut conditions = self.conditions.get().to_core(py)?.into_iter();
        let damages = copied(py, &self.damages)?;
        let twins = copied(py, &self.twins)?;
        let groups = copied(py, &self.groups)?;
        let trigger = |(at, count): (usize, usize)| Trigger {
            conditions: conditions.by_ref().take(count).collect(),
            damage: damages[at],
            twins: twins[at],
            group: groups[at],
        };
        Ok(copied(py, &self.condition_counts)?.into_iter().enumerate().map(trigger).collect())
    }
}

impl Conditions {
    fn of(py: Python, conditions: &[&Condition]) -> Self {
        let loads = || conditions.iter().flat_map(|condition| &condition.loads);
        Self {
            load_counts: array(py, conditions.iter().map(|condition| condition.loads.len())),
            assets: array(py, loads().map(|load| load.asset)),
            amounts: array(py, loads().map(|load| load.amount)),
            rest_means: array(py, conditions.iter().map(|condition| condition.rest.mean)),
            rest_variances: array(py, conditions.iter().map(|condition| condition.rest.variance)),
            needs: array(py, conditions.iter().map(|condition| condition.need)),
        }
    }

    fn to_core(&self, py: Python) -> PyResult<Vec<Condition>> {
        let assets = copied(py, &self.assets)?;
        let amounts = copied(py, &self.amounts)?;
        let rest_means = copied(py, &self.rest_means)?;
        let rest_variances = copied(py, &self.rest_variances)?;
        let needs = copied(py, &self.needs)?;
        let mut loads = assets.into_iter().zip(amounts).map(|(asset, amount)| Load { asset, amount });
        let condition = |(at, count): (usize, usize)| Condition {
            loads: loads.by_ref().take(count).collect(),
            rest: Rest { mean: rest_means[at], variance: rest_variances[at] },
            need: needs[at],
        };
        Ok(copied(py, &self.load_counts)?.into_iter().enumerate().map(condition).collect())
    }
}

//! The private module `stanch._core`. It converts and calls; `_core.pyi` documents it.

mod arrays;
mod debt;
mod door;
mod equity;
mod firm_risk;
mod fund;
mod mixture;
mod network;
mod reconstruction;
mod rescue;
mod sheets;
mod shocks;
mod stress;
mod tail;
mod uncertain;
mod values;
mod worst;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        arrays::SparseMatrix,
        debt::{Banks, Clearing, DebtRank, EisenbergNoe, Furfine},
        door::{Watch, replace_threads},
        equity::{Engine, EngineKind, equity_network},
        firm_risk::{AddedStress, Moments, Victims, market_values, systemic_importance},
        fund::{Appraisal, Damage, FundBrief, FundChoice, FundTerms, appraise, choose_fund},
        mixture::{Aim, Component, Conditions, Shift, Twist},
        network::{Cascade, Crisis, Equilibrium, Network, Sensitivity},
        reconstruction::{Reconstruction, reconstruct},
        rescue::{
            Background, Certificate, CertifiedPicks, Method, Mode, Picks, Planner, Problem, Repayment, Rules,
        },
        sheets::{
            Categories, Cell, DecimalMark, Grid, Numbers, Profile, SheetLimits, WorkbookFormat, Worksheet,
            read_delimited, read_workbook,
        },
        shocks::{
            BernoulliShocks, ChosenScenarios, FactorShocks, GaussianShocks, GivenScenarios, SeededScenarios,
            draw,
        },
        stress::{Losses, Policy, StressBlock, stress},
        tail::{
            Average, DamageRange, Doubt, Sampled, Split, TailEvent, TailFinding, TailMethod, damage_range,
            estimate_tail,
        },
        uncertain::{
            DrawnShortfalls, EqualSteps, Estimate, Evaluation, GreedyRules, GroupCurve, Payment, PickBy,
            Samples, Uncertain, UniformShortfalls,
        },
        worst::{
            Adversary, AssetLoss, UncertainShock, smallest_losses, uncertain_worst_losses, worst_losses,
        },
    };

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        // `door::run` turns a panic into an exception that carries its message; nothing else should print it.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}

//! The paper's statements about particular numbers.

use minham_solver::{Solver, is_prime};
use num_bigint::BigUint;
use num_rational::BigRational;

use super::finding::{Finding, Kind::Exact, list};
use super::printed;

pub fn check() -> Vec<Finding> {
    let mut solver = Solver::new();
    let mut weights = vec![0];
    for n in 1..=2023 {
        weights.push(crate::weight(&mut solver, n));
    }
    let compare = |statement, values: &[u32]| {
        let cases = (1..)
            .zip(values)
            .map(|(n, &value)| (n, weights[n] == value));
        Exact.judge_cases(statement, format!("n = 1 to {}", values.len()), cases)
    };
    let mean = BigRational::new(weights[1..=32].iter().sum::<u32>().into(), 32.into()).to_string();
    let start = |weight, claimed: &[u64]| {
        let class =
            (1..weights.len() as u64).filter(|&n| is_prime(n) && weights[n as usize] == weight);
        let found: Vec<_> = class.take(claimed.len()).collect();
        let statement = format!("P_{weight} starts with {}", list(claimed));
        Exact.judge(
            statement,
            found == claimed,
            format!("it starts with {}", list(&found)),
        )
    };
    let mut findings = vec![
        compare("Table 1", &printed::TABLE_1),
        Exact.judge(
            format!("The mean of Table 1 is {}", printed::TABLE_1_MEAN),
            mean == printed::TABLE_1_MEAN,
            format!("it is {mean}"),
        ),
        compare("The first 1000 values of M(n)", &printed::values()),
        Exact.judge(
            "M(2023) = 3",
            weights[2023] == 3,
            format!("it is {}", weights[2023]),
        ),
    ];
    findings.extend(printed::WITNESSES_OF_2023.map(|exponents| divides(2023, &exponents)));
    findings.extend([
        quotient(),
        start(2, printed::START_OF_P_2),
        start(3, printed::START_OF_P_3),
    ]);
    findings.extend(printed::WIEFERICH.map(|(p, exponents)| divides(p * p, exponents)));
    findings
}

fn sum_of_powers(exponents: &[u32]) -> BigUint {
    exponents.iter().map(|&e| BigUint::from(1u8) << e).sum()
}

fn divides(n: u64, exponents: &[u32]) -> Finding {
    let terms: Vec<_> = exponents.iter().map(|e| format!("2^{e}")).collect();
    let remainder = sum_of_powers(exponents) % n;
    let divisor = match n.isqrt() {
        root if root * root == n => format!("{root}^2"),
        _ => n.to_string(),
    };
    let statement = format!("{divisor} divides {}", terms.join("+"));
    Exact.judge(
        statement,
        remainder == BigUint::ZERO,
        format!("the remainder is {remainder}"),
    )
}

fn quotient() -> Finding {
    let (first, between, last) = printed::QUOTIENT;
    let digits = (sum_of_powers(&printed::WITNESSES_OF_2023[1]) / 2023u32).to_string();
    let middle = digits
        .strip_prefix(first)
        .and_then(|rest| rest.strip_suffix(last));
    Exact.judge(
        format!("N/2023 is {first}, then {between} digits, then {last}"),
        middle.is_some_and(|middle| middle.len() == between),
        format!("its {} digits are {digits}", digits.len()),
    )
}

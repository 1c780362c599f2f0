//! The entries of the OEIS that minham knows: what each lists, and how far that is quick.

use anyhow::Context;
use minham_solver::Base;

#[derive(Debug)]
pub struct Entry {
    pub name: &'static str,
    pub title: &'static str,
    base: u64,
    /// The index of the first term.
    pub offset: u64,
    pub rule: Rule,
    /// How many terms to print unless told.
    pub usual_terms: u64,
    /// The most terms that are computed on the spot.
    pub most_terms: u64,
    /// Where to find more than that.
    pub beyond: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub enum Rule {
    /// M(n) for each n.
    Weights,
    /// Something about the least multiples of each n.
    Each(Value),
    /// The numbers that pass a test, rising.
    Those(Among, Test),
    /// The least number of weight 1, of weight 2, and so on.
    Least(Among),
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// The least multiple of weight M(n).
    Multiple,
    /// That divided by n.
    Multiplier,
    /// The least k for which k n is lighter than n, or 0.
    LighterMultiplier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Among {
    All,
    Primes,
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Sturdy,
    Flimsy,
    WeightThree,
    Heavy,
}

impl Test {
    pub fn passes(self, n: u64, weight: u32, base: Base) -> bool {
        match self {
            Self::Sturdy => weight == base.digit_sum(n),
            Self::Flimsy => weight < base.digit_sum(n),
            Self::WeightThree => weight == 3,
            Self::Heavy => weight > 3,
        }
    }
}

impl Entry {
    /// Takes the name in either case, with or without its letter and leading zeros.
    pub fn named(name: &str) -> anyhow::Result<&'static Self> {
        let number = |name: &str| {
            let digits = name.strip_prefix(['A', 'a']).unwrap_or(name);
            digits.parse::<u32>().ok()
        };
        let wanted = number(name.trim());
        let entry = ENTRIES.iter().find(|entry| number(entry.name) == wanted);
        entry.context("it is none of the entries that `minham oeis` lists")
    }

    pub fn base(&self) -> Base {
        self.base.try_into().expect("the table holds valid bases")
    }
}

/// Least multiples are found for every n below 2^19.
const LEAST_MULTIPLES: u64 = (1 << 19) - 1;
const FOR_ONE_N: &str = "`minham weight N --least --flimsy` tries a larger n";
const FOR_ONE_DECIMAL_N: &str = "`minham weight N --least --base 10` tries a larger n";

/// What most entries have in common; each gives its own name, title and rule.
const BINARY: Entry = Entry {
    name: "",
    title: "",
    base: 2,
    offset: 1,
    rule: Rule::Weights,
    usual_terms: 10_000,
    most_terms: 10_000_000,
    beyond: "`minham range` lists more, and far faster",
};

const DECIMAL: Entry = Entry {
    base: 10,
    most_terms: 1_000_000,
    beyond: "`minham range --base 10` lists more",
    ..BINARY
};

pub const ENTRIES: &[Entry] = &[
    Entry {
        name: "A086342",
        title: "M(n), the fewest 1 bits in a positive multiple of n",
        offset: 0,
        // The entry's b-file ends at n = 10000.
        usual_terms: 10_001,
        ..BINARY
    },
    Entry {
        name: "A143069",
        title: "the least k for which k n has M(n) 1 bits",
        rule: Rule::Each(Value::Multiplier),
        usual_terms: 1000,
        most_terms: LEAST_MULTIPLES,
        beyond: FOR_ONE_N,
        ..BINARY
    },
    Entry {
        name: "A143073",
        title: "the least k for which k n has fewer 1 bits than n, or 0",
        rule: Rule::Each(Value::LighterMultiplier),
        usual_terms: 1000,
        most_terms: LEAST_MULTIPLES,
        beyond: FOR_ONE_N,
        ..BINARY
    },
    Entry {
        name: "A125121",
        title: "the sturdy numbers: no multiple has fewer 1 bits",
        rule: Rule::Those(Among::All, Test::Sturdy),
        most_terms: 100_000,
        beyond: "`minham range 1 2^32 --sturdy --format bfile` lists more",
        ..BINARY
    },
    Entry {
        name: "A005360",
        title: "the flimsy numbers, which are not sturdy",
        rule: Rule::Those(Among::All, Test::Flimsy),
        beyond: "the rest are the n that `minham range LO HI --sturdy` leaves out",
        ..BINARY
    },
    Entry {
        name: "A143027",
        title: "the sturdy primes",
        rule: Rule::Those(Among::Primes, Test::Sturdy),
        usual_terms: 19,
        most_terms: 21,
        beyond: "`minham run --primes --up-to 2^43` gives 22. Read that checkpoint, or results/primes.db, with --db",
        ..BINARY
    },
    Entry {
        name: "A308730",
        title: "the least prime p with M(p) = n",
        rule: Rule::Least(Among::Primes),
        usual_terms: 9,
        most_terms: 9,
        beyond: "`minham run --primes --up-to 2^43` gives 14. Read that checkpoint, or results/primes.db, with --db",
        ..BINARY
    },
    Entry {
        name: "A308732",
        title: "the primes p with M(p) = 3",
        rule: Rule::Those(Among::Primes, Test::WeightThree),
        beyond: "`minham range 1 2^32 --primes --min-weight 3 --max-weight 3 --format bfile` lists more",
        ..BINARY
    },
    Entry {
        name: "A179113",
        title: "the primes p with M(p) >= 4",
        rule: Rule::Those(Among::Primes, Test::Heavy),
        usual_terms: 1000,
        // Those below 2^32.
        most_terms: 4693,
        beyond: "`minham run --primes --up-to 2^43` gives 155579. Read that checkpoint, or results/primes.db, with --db",
        ..BINARY
    },
    Entry {
        name: "A077194",
        title: "the least multiple of n with the least digit sum",
        rule: Rule::Each(Value::Multiple),
        usual_terms: 1000,
        most_terms: LEAST_MULTIPLES,
        beyond: FOR_ONE_DECIMAL_N,
        ..DECIMAL
    },
    Entry {
        name: "A077195",
        title: "that multiple divided by n",
        rule: Rule::Each(Value::Multiplier),
        usual_terms: 1000,
        most_terms: LEAST_MULTIPLES,
        beyond: FOR_ONE_DECIMAL_N,
        ..DECIMAL
    },
    Entry {
        name: "A077196",
        title: "the least digit sum of a positive multiple of n",
        ..DECIMAL
    },
    Entry {
        name: "A173443",
        title: "the least number for which that digit sum is n",
        rule: Rule::Least(Among::All),
        usual_terms: 12,
        most_terms: 16,
        beyond: "`minham range 1 5363222358 --base 10 --odd --first` goes far enough for the next",
        ..DECIMAL
    },
    Entry {
        name: "A181862",
        title: "the sturdy numbers: no multiple has a smaller digit sum",
        rule: Rule::Those(Among::All, Test::Sturdy),
        usual_terms: 1000,
        most_terms: 10_000,
        beyond: "`minham range 1 1e8 --base 10 --sturdy --format bfile` lists more",
        ..DECIMAL
    },
    Entry {
        name: "A181863",
        title: "the sturdy primes",
        rule: Rule::Those(Among::Primes, Test::Sturdy),
        usual_terms: 4,
        most_terms: 4,
        beyond: "no other is known to come next; `minham range LO HI --base 10 --primes --sturdy` looks for one",
        ..DECIMAL
    },
];

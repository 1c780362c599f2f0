//! All the sums that one half of a witness can make.
//!
//! See "Methods" in `docs/algorithm.md`.

use arrayvec::ArrayVec;

use crate::arith::{Element, Ring};
use crate::parts::MOST_TERMS;
use crate::search::meter::Halt;
use crate::tuning::methods::STORE_LIMIT;

/// A term that takes the values `coefficient` h^u, for `count` choices u from `start`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub coefficient: Element,
    pub start: u64,
    pub count: u64,
    /// It can be swapped with the variable before, so its choice is never the smaller one.
    /// Its count is not smaller either.
    pub tied: bool,
}

pub(super) const MOST_VARIABLES: usize = MOST_TERMS as usize / 2 + 1;

pub(super) type Variables = ArrayVec<Variable, MOST_VARIABLES>;

/// The powers of h = 2^context, computed as they are needed.
#[derive(Default)]
pub(super) struct Strides {
    pub ring: Ring,
    pub h: Element,
    powers: Vec<Element>,
}

impl Strides {
    pub fn reset(&mut self, ring: Ring, context: u64) {
        (self.ring, self.h) = (ring, ring.pow_base(context));
        self.powers.clear();
        self.powers.push(ring.one);
    }

    fn values(&mut self, variable: Variable) -> impl Iterator<Item = Element> {
        let (ring, end) = (self.ring, (variable.start + variable.count) as usize);
        while self.powers.len() < end {
            let known = self.powers.len();
            let leap = ring.mul(self.powers[known - 1], self.h);
            self.powers.extend_from_within(..known.min(end - known));
            self.powers[known..]
                .iter_mut()
                .for_each(|x| *x = ring.mul(*x, leap));
        }
        self.powers[variable.start as usize..end]
            .iter()
            .map(move |&x| ring.mul(x, variable.coefficient))
    }

    pub fn capacity(&self) -> usize {
        self.powers.capacity()
    }
}

/// The sums of the first variables, as a list; the others are walked, and shift that list.
#[derive(Default)]
pub(super) struct Sums {
    pub variables: Variables,
    pub list: Vec<Element>,
    spare: Vec<Element>,
    /// For each listed variable but the first, where the sums with each of its choices end.
    ends: Vec<u32>,
    /// Where each listed variable's entries of `ends` begin.
    levels: ArrayVec<usize, MOST_VARIABLES>,
}

/// A stretch of sums: `shift` plus each of `listed`.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub listed: &'a [Element],
    pub shift: Element,
    /// The choices of the variables that are not listed.
    pub walked: &'a [u64],
    pub sums: &'a Sums,
}

impl Sums {
    /// Lists `base` plus the first variables, while they make at most `limit` sums.
    pub fn list(&mut self, base: Element, strides: &mut Strides, limit: usize) -> usize {
        let ring = strides.ring;
        self.list.clear();
        self.ends.clear();
        self.levels.clear();
        let Some(&first) = self
            .variables
            .first()
            .filter(|first| first.count <= STORE_LIMIT as u64)
        else {
            self.list.push(base);
            return 1;
        };
        self.list
            .extend(strides.values(first).map(|x| ring.add(x, base)));
        self.levels.push(0);
        for level in 1..self.variables.len() {
            let variable = self.variables[level];
            let sizes = (0..variable.count).map(|u| self.allowed(variable, u));
            if variable.count > limit as u64 || sizes.sum::<usize>() > limit {
                break;
            }
            let begin = self.ends.len();
            self.spare.clear();
            for (u, x) in (0..).zip(strides.values(variable)) {
                let allowed = self.allowed(variable, u);
                self.spare
                    .extend(self.list[..allowed].iter().map(|&sum| ring.add(sum, x)));
                self.ends.push(self.spare.len() as u32);
            }
            self.levels.push(begin);
            std::mem::swap(&mut self.list, &mut self.spare);
        }
        self.list.len()
    }

    /// How many listed sums go with the choice u of the next variable. They come first.
    #[inline]
    fn allowed(&self, next: Variable, u: u64) -> usize {
        match self.levels.len() {
            0 => 1,
            level if !next.tied || u >= self.variables[level - 1].count => self.list.len(),
            1 => u as usize + 1,
            level => self.ends[self.levels[level - 1] + u as usize] as usize,
        }
    }

    /// Visits every sum, until `visit` says that it has succeeded.
    pub fn for_each_run(
        &self,
        strides: &Strides,
        visit: &mut impl FnMut(Run) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        if self.levels.len() == self.variables.len() {
            return visit(Run {
                listed: &self.list,
                shift: Element::ZERO,
                walked: &[],
                sums: self,
            });
        }
        let mut choices = [0; MOST_VARIABLES];
        self.walk(
            self.variables.len() - 1,
            u64::MAX,
            Element::ZERO,
            &mut choices,
            strides,
            visit,
        )
    }

    fn walk(
        &self,
        level: usize,
        most: u64,
        shift: Element,
        choices: &mut [u64],
        strides: &Strides,
        visit: &mut impl FnMut(Run) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let (ring, variable) = (strides.ring, self.variables[level]);
        let mut x = ring.mul(variable.coefficient, ring.pow(strides.h, variable.start));
        for u in 0..=most.min(variable.count - 1) {
            choices[level] = u;
            let shift = ring.add(shift, x);
            let done = if level == self.levels.len() {
                let listed = &self.list[..self.allowed(variable, u)];
                visit(Run {
                    listed,
                    shift,
                    walked: &choices[level..self.variables.len()],
                    sums: self,
                })?
            } else {
                self.walk(
                    level - 1,
                    if variable.tied { u } else { u64::MAX },
                    shift,
                    choices,
                    strides,
                    visit,
                )?
            };
            if done {
                return Ok(true);
            }
            x = ring.mul(x, strides.h);
        }
        Ok(false)
    }

    pub fn capacity(&self) -> usize {
        self.list.capacity() + self.spare.capacity()
    }
}

impl Run<'_> {
    /// Writes the choice of each variable that makes the sum at `place`.
    pub fn choices(&self, mut place: usize, choices: &mut [u64]) {
        let Sums {
            variables,
            ends,
            levels,
            ..
        } = self.sums;
        for level in (0..variables.len()).rev() {
            let variable = variables[level];
            let u = if level >= levels.len() {
                self.walked[level - levels.len()] as usize
            } else if level == 0 {
                place
            } else {
                let ends = &ends[levels[level]..][..variable.count as usize];
                let u = ends.partition_point(|&end| end as usize <= place);
                place -= u.checked_sub(1).map_or(0, |before| ends[before] as usize);
                u
            };
            choices[level] = variable.start + u as u64;
        }
    }
}

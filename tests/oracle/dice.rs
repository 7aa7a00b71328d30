//! The generators' seeded choices.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;
use std::rc::Rc;

/// Where a generator makes its mistakes.
#[derive(Clone, Copy)]
enum Slips {
    Never,
    /// At this opportunity alone, counted from zero.
    Once(usize),
    Often,
}

pub struct Dice {
    random: RefCell<fastrand::Rng>,
    slips: Slips,
    opportunities: Cell<usize>,
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice { random: RefCell::new(fastrand::Rng::with_seed(seed)), slips: Slips::Never, opportunities: Cell::new(0) }
    }

    pub fn below(&self, bound: usize) -> usize {
        self.random.borrow_mut().u32(..bound as u32) as usize
    }

    pub fn int(&self, range: RangeInclusive<i32>) -> i32 {
        self.random.borrow_mut().i32(range)
    }

    pub fn percent(&self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn weighted<T: Clone>(&self, options: &[(usize, T)]) -> T {
        let mut roll = self.below(options.iter().map(|(weight, _)| weight).sum());
        for (weight, option) in options {
            if roll < *weight {
                return option.clone();
            }
            roll -= weight;
        }
        unreachable!("the roll is below the sum of the weights")
    }

    /// Whether to make a mistake here.
    pub fn slip(&self) -> bool {
        let opportunity = self.opportunities.replace(self.opportunities.get() + 1);
        match self.slips {
            Slips::Never => false,
            Slips::Once(chosen) => opportunity == chosen,
            Slips::Often => self.percent(25),
        }
    }
}

/// Generates with no mistake, with exactly one, or with several. Misses hide where the analyzer proves things, so
/// most programs are right or nearly so.
pub fn nearly_right<T>(seed: u64, generate: impl Fn(Rc<Dice>) -> T) -> T {
    let careful = Rc::new(Dice::new(seed));
    let right = generate(careful.clone());
    let slips = match careful.below(100) {
        0..25 => return right,
        25..80 => Slips::Once(careful.below(careful.opportunities.get().max(1))),
        _ => Slips::Often,
    };
    generate(Rc::new(Dice { slips, ..Dice::new(seed) }))
}

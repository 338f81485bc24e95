//! Panics through destructors, iterators and trait objects.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

struct Noisy(u32);

impl Drop for Noisy {
    fn drop(&mut self) {
        println!("drop {} while panicking: {}", self.0, std::thread::panicking());
    }
}

#[derive(Debug)]
enum Token {
    Number(i128),
    Word(String),
    Ratio(f32, f64),
}

fn climb(limit: u8, reached: &mut u32) -> u8 {
    let (_outer, mut height) = (Noisy(limit.into()), 200u8);
    for step in 0..limit {
        let held = (step % 4 == 3).then(|| Noisy(100 + u32::from(step)));
        *reached += 1;
        height = height.checked_add(step).expect("too high");
        drop(held);
    }
    height
}

fn main() {
    set_hook(Box::new(|_| {}));
    for limit in [3, 9, 40] {
        let mut reached = 0;
        println!("{:?} after {reached}", catch_unwind(AssertUnwindSafe(|| climb(limit, &mut reached))).ok());
    }

    let tokens = [Token::Number(-1 << 100), Token::Word("héllo".into()), Token::Ratio(0.1, -0.0)];
    let sizes = tokens.iter().map(|token| match token {
        Token::Number(n) => n.count_ones() as f64,
        Token::Word(word) => word.chars().rev().count() as f64,
        Token::Ratio(a, b) => f64::from(*a) / b,
    });
    let table: BTreeMap<_, Box<dyn Debug>> = sizes.enumerate().map(|(i, size)| (i * 7 % 3, Box::new(size) as _)).collect();
    println!("{tokens:?} {table:?} {}", catch_unwind(|| [1, 2][std::env::args().count() + 1]).is_err());
    println!("done");
}

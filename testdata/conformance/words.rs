//! Statistics of a made-up text, with long chains of iterators from `std` and `itertools`.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::iter::successors;

use itertools::{EitherOrBoth, Itertools, iproduct};

/// A map whose order is the same in every run.
type Map<K, V> = HashMap<K, V, BuildHasherDefault<DefaultHasher>>;

fn text(seed: u64, words: usize) -> String {
    let syllables = iproduct!("bdklmnst".chars(), "aeé".chars())
        .map(|(consonant, vowel)| String::from_iter([consonant, vowel]))
        .collect_vec();
    let next = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1));
    let numbers = successors(Some(seed), next).map(|state| (state >> 33) as usize);
    let word = |(length, a, b, c): (usize, usize, usize, usize)| -> String {
        let parts = [a, b, c].into_iter().take(1 + length % 3);
        parts.map(|part| syllables[part % syllables.len()].as_str()).collect()
    };
    let lines = numbers.tuples().map(word).take(words).chunks(9);
    lines.into_iter().map(|mut line| line.join(" ")).join("\n")
}

fn commonest_pairs(text: &str) -> Vec<((&str, &str), u32)> {
    let mut counts = Map::<(&str, &str), u32>::default();
    for pair in text.lines().flat_map(|line| line.split(' ').tuple_windows()) {
        *counts.entry(pair).or_insert(0) += 1;
    }
    counts.into_iter().sorted_by(|a, b| b.1.cmp(&a.1).then(a.0.cmp(&b.0))).take(3).collect()
}

fn largest_anagram_class(text: &str) -> Option<BTreeSet<&str>> {
    let mut classes = BTreeMap::<Vec<char>, BTreeSet<&str>>::new();
    for word in text.split_whitespace() {
        classes.entry(word.chars().sorted_unstable().collect()).or_default().insert(word);
    }
    classes.into_values().max_by_key(BTreeSet::len)
}

fn edit_distance(a: &str, b: &str) -> usize {
    let first = (0..=b.chars().count()).collect_vec();
    let last = a.chars().enumerate().fold(first, |above, (row, x)| {
        let cells = b.chars().zip(above.iter().tuple_windows());
        let rest = cells.scan(row + 1, |left, (y, (diagonal, up))| {
            *left = (diagonal + usize::from(x != y)).min(up + 1).min(*left + 1);
            Some(*left)
        });
        [row + 1].into_iter().chain(rest).collect()
    });
    last[last.len() - 1]
}

/// The distinct words in order, by merging the sorted lines.
fn vocabulary(text: &str) -> Vec<&str> {
    text.lines().map(|line| line.split(' ').sorted()).kmerge().dedup().collect()
}

fn main() {
    let texts = (1..=3).map(|seed| text(seed, 5000)).collect_vec();
    for (text, other) in texts.iter().circular_tuple_windows() {
        println!("{:?}", commonest_pairs(text));
        println!("{:?}", largest_anagram_class(text));

        let words = vocabulary(text);
        let by_initial = words.iter().chunk_by(|word| word.chars().next());
        let sizes = by_initial.into_iter().filter_map(|(key, run)| Some((key?, run.count())));
        println!("{}", sizes.map(|(initial, count)| format!("{initial}{count}")).format(" "));

        let merged = words.iter().copied().merge_join_by(vocabulary(other), |a, b| a.cmp(b));
        let (shared, own): (Vec<_>, Vec<_>) = merged.partition(EitherOrBoth::is_both);
        let sample = words.iter().rev().step_by(20).take(70).collect_vec();
        let distances = sample.iter().combinations(2).map(|pair| edit_distance(pair[0], pair[1]));
        let histogram = distances.sorted().dedup_with_count().collect_vec();
        println!("{} {} {histogram:?}", shared.len(), own.len());
    }
    println!("done");
}

//! Whatever bytes come in, the answer is a result or an error, never a panic.

use fastrand::Rng;
use ssa_opt::internal::decode;
use ssa_opt::report::render_error;
use ssa_opt::{Format, Level, Pipeline, optimize};

/// Reads `bytes` as `format`. Returns whether they were accepted.
///
/// # Panics
///
/// If what was accepted does not survive each level, or what they write does not read back.
pub fn survive(bytes: &[u8], format: Format) -> bool {
    let Ok((text, _)) = decode(bytes, Some(format), None) else { return false };
    let nothing: Pipeline = "none".parse().expect("it is a pipeline");
    if let Err(error) = optimize(&text, format, format, &nothing) {
        assert!(
            !render_error(&error, "input", &text, false)
                .contains(|c: char| c.is_control() && c != '\n')
        );
        return false;
    }
    for mut pipeline in [Pipeline::default(), Pipeline::new(Level::O2).out_of_ssa()] {
        pipeline.verify_each = true;
        let output = optimize(&text, format, format, &pipeline)
            .unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
        // LLVM text is checked only as far as the passes need, so nonsense may pass through as other nonsense.
        if format != Format::Llvm {
            optimize(&output, format, format, &nothing)
                .unwrap_or_else(|error| panic!("{error}\nin\n{output}\nfrom\n{text}"));
        }
    }
    true
}

/// `sample` with a few bytes, words or lines changed.
pub fn mutate(sample: &[u8], seed: u64) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng::with_seed(seed), sample.to_vec());
    for _ in 0..rng.usize(1..4) {
        let is_boundary: fn(&u8) -> bool = match rng.u8(..5) {
            0 => |_| true,
            1 | 2 => |byte| !byte.is_ascii_alphanumeric(),
            _ => |&byte| byte == b'\n',
        };
        let mut pieces: Vec<_> = bytes.split_inclusive(is_boundary).map(<[u8]>::to_vec).collect();
        let Some((a, b)) = rng.choice(0..pieces.len()).zip(rng.choice(0..pieces.len())) else {
            break;
        };
        match rng.u8(..12) {
            0 => pieces.truncate(a),
            1 => pieces[a] = vec![rng.u8(..)],
            2..5 => drop(pieces.remove(a)),
            5..7 => pieces.insert(a, pieces[b].clone()),
            7..9 => pieces.swap(a, b),
            _ => pieces[a] = pieces[b].clone(),
        }
        bytes = pieces.concat();
    }
    bytes
}
